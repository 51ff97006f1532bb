gst_app_dep = dependency('gstreamer-app-1.0', include_type: 'system')

command = executable('soundstage',
  files('element_spec.cpp', 'main.cpp', 'plots.cpp', 'probe.cpp', 'svg_chart.cpp'),
  cpp_args: plugin_arguments,
  include_directories: [gst_include, dsp_include],
  link_with: plugin_objects,
  dependencies: [plugin_dependencies, gst_app_dep],
  install: true,
)
