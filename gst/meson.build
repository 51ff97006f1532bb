gst_dep = dependency('gstreamer-1.0', version: '>= 1.22', include_type: 'system')
gst_base_dep = dependency('gstreamer-base-1.0', include_type: 'system')
gst_audio_dep = dependency('gstreamer-audio-1.0', include_type: 'system')
gst_tag_dep = dependency('gstreamer-tag-1.0', include_type: 'system')

# GStreamer's folders on the machine that it runs on. pkgconf puts a sysroot ahead of them.
gst_folders = {
  'pluginsdir': get_option('prefix') / get_option('libdir') / 'gstreamer-1.0',
  'datadir': get_option('prefix') / get_option('datadir'),
}
if gst_dep.type_name() == 'pkgconfig'
  sysroot = gst_dep.get_variable('pc_sysrootdir', default_value: '')
  foreach name : gst_folders.keys()
    folder = gst_dep.get_variable(name)
    gst_folders += {name: sysroot in ['', '/'] ? folder : '/' / folder.split(sysroot)[-1]}
  endforeach
endif

# A distribution's GStreamer does not search /usr/local, so an install for the whole system goes
# where it does. Any other prefix is left to stand alone.
plugin_dir = get_option('plugin_dir')
if plugin_dir == ''
  for_system = get_option('prefix') in ['/usr', '/usr/local']
  plugin_dir = for_system ? gst_folders['pluginsdir'] : get_option('libdir') / 'gstreamer-1.0'
endif

gst_include = include_directories('.')
plugin_sources = files('plugin.cpp')
plugin_arguments = [
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DVERSION="@0@"'.format(meson.project_version()),
  # GStreamer asks for the licence that holds for the binary, and FFTW's is the GPL.
  '-DLICENSE="@0@"'.format(get_option('fft') == 'fftw' ? 'GPL' : 'MIT/X11'),
]
plugin_dependencies = [dsp_dep, gst_dep, gst_base_dep, gst_audio_dep, gst_tag_dep]

subdir('base')
subdir('elements')
subdir('presets')

# The command carries the elements too, so it runs without the plugin being installed.
plugin_objects = static_library('plugin-objects', plugin_sources,
  cpp_args: plugin_arguments,
  include_directories: preset_include,
  dependencies: plugin_dependencies,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
)

# GStreamer may bring libunwind into a host whose libstdc++ is bound to libgcc. An exception that one
# throws and the other resumes aborts the process, so the plugin carries a C++ runtime of its own,
# and shows none of it. A sanitizer has to intercept the shared one, and loads libgcc first anyway.
plugin_exports = meson.current_source_dir() / 'exports.map'
plugin_link_arguments = ['-Wl,--version-script=' + plugin_exports]
if get_option('b_sanitize') == 'none'
  plugin_link_arguments += ['-static-libstdc++', '-static-libgcc']
endif

plugin = library('gstsoundstage',
  objects: plugin_objects.extract_all_objects(recursive: false),
  link_args: plugin_link_arguments,
  link_depends: plugin_exports,
  dependencies: plugin_dependencies,
  install: true,
  install_dir: plugin_dir,
)
plugin_build_dir = meson.current_build_dir()

# What gst-full, and any other project that links plugins statically, looks for.
gst_plugins = [
  declare_dependency(link_with: plugin, dependencies: gst_dep, include_directories: element_include,
                     variables: {'full_path': plugin.full_path()}),
]
meson.override_dependency('gstsoundstage', gst_plugins[0])
if get_option('default_library') != 'shared'
  install_headers('elements/gstsoundstage.h')
  # Given the target, Meson would also require the packages whose headers it was compiled with.
  import('pkgconfig').generate(
    name: 'gstsoundstage',
    description: 'The soundstage plugin, for static linking',
    libraries: ['-L' + ('${prefix}' / plugin_dir), '-lgstsoundstage', dsp_dependencies, gst_dep,
                gst_base_dep, gst_audio_dep, gst_tag_dep, device_dependencies],
    install_dir: plugin_dir / 'pkgconfig',
  )
endif

subdir('cli')
