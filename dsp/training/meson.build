# What the training program loads, so that it hears as the library does.
training_module = shared_module('training', 'library.cpp',
  include_directories: dsp_include,
  dependencies: dsp_dep,
  link_args: cpp.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  build_by_default: false,
)
