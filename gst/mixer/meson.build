plugin_sources += files(
  'mixer.cpp',
  'mixer_pad.cpp',
)
