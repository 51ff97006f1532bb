dsp_sources += files(
  'band_placer.cpp',
  'feedforward_spreader.cpp',
  'pseudostereo.cpp',
  'spread_control.cpp',
  'spread_network.cpp',
)
