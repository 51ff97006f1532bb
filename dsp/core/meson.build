dsp_sources += files(
  'gain_computer.cpp',
  'interleave.cpp',
  'kernels.cpp',
  'limiter.cpp',
  'matrix_mixer.cpp',
  'slow_gain.cpp',
  'true_peak_meter.cpp',
)
