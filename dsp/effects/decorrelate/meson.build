dsp_sources += files(
  'decorrelate.cpp',
)
