pipewire_dep = dependency('libpipewire-0.3', version: '>= 0.3.65', required: get_option('pipewire'),
                          include_type: 'system')

desktop_sources = files('playing.cpp', 'set.cpp', 'status.cpp')
if not pipewire_dep.found()
  desktop_sources += files('serve_absent.cpp')
  subdir_done()
endif

# Never linked: this only tells the linter how it is compiled.
static_library('serve-absent', 'serve_absent.cpp', include_directories: gst_include,
               dependencies: plugin_dependencies, build_by_default: false)

desktop_sources += files('graph.cpp', 'nodes.cpp', 'renderer.cpp', 'serve.cpp', 'session.cpp')
configure_file(input: 'soundstage.service.in', output: 'soundstage.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  # Under /usr, /usr/local and ~/.local alike, systemd looks here.
  install_dir: get_option('datadir') / 'systemd' / 'user',
)
