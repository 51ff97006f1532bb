dsp_sources += files(
  'downmix.cpp',
  'power_keeper.cpp',
  'power_kernels.cpp',
  'surround_encoder.cpp',
)
