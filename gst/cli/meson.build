sndfile_dep = dependency('sndfile', required: get_option('command'))
if not sndfile_dep.found()
  subdir_done()
endif

command = executable('soundstage',
  files(
    'arguments.cpp',
    'element_spec.cpp',
    'files/input_file.cpp',
    'files/output_format.cpp',
    'files/sndfile_io.cpp',
    'files/staged_file.cpp',
    'files/truncation.cpp',
    'filtering.cpp',
    'job.cpp',
    'main.cpp',
    'names.cpp',
    'piece.cpp',
    'play.cpp',
    'plots.cpp',
    'probe.cpp',
    'render.cpp',
    'reporter.cpp',
    'svg_chart.cpp',
  ),
  cpp_args: plugin_arguments,
  include_directories: [gst_include, dsp_include],
  link_with: plugin_objects,
  dependencies: [
    plugin_dependencies, header_dependencies, sndfile_dep,
    dependency('gstreamer-app-1.0', include_type: 'system'),
    dependency('gstreamer-pbutils-1.0', include_type: 'system'),
  ],
  install: true,
)
install_man('soundstage.1')
