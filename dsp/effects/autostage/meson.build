dsp_sources += files(
  'autostage.cpp',
)
