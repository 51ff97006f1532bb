gst_dep = dependency('gstreamer-1.0', version: '>= 1.22', include_type: 'system')
gst_base_dep = dependency('gstreamer-base-1.0', include_type: 'system')
gst_audio_dep = dependency('gstreamer-audio-1.0', include_type: 'system')

# A distribution's GStreamer does not search /usr/local, so an install for the whole system goes
# where it does. Any other prefix is left to stand alone.
plugin_dir = get_option('plugin_dir')
if plugin_dir == ''
  plugin_dir = get_option('libdir') / 'gstreamer-1.0'
  if get_option('prefix') in ['/usr', '/usr/local'] and gst_dep.type_name() == 'pkgconfig'
    plugin_dir = gst_dep.get_variable('pluginsdir')
  endif
endif

gst_include = include_directories('.')
plugin_sources = files(
  'base/audio_caps.cpp',
  'base/filter.cpp',
  'base/filter_settings.cpp',
  'base/filter_type.cpp',
  'base/negotiation.cpp',
  'base/property.cpp',
  'base/sample_io.cpp',
  'base/stream.cpp',
  'base/timeline.cpp',
  'elements/stageconvert.cpp',
  'elements/upmix.cpp',
  'plugin.cpp',
)

plugin = library('gstsoundstage', plugin_sources,
  cpp_args: [
    '-DPACKAGE="@0@"'.format(meson.project_name()),
    '-DVERSION="@0@"'.format(meson.project_version()),
  ],
  link_args: cpp.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  dependencies: [dsp_dep, gst_dep, gst_base_dep, gst_audio_dep],
  gnu_symbol_visibility: 'inlineshidden',
  install: true,
  install_dir: plugin_dir,
)
plugin_build_dir = meson.current_build_dir()
