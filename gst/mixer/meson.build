plugin_sources += files(
  'mixdown.cpp',
  'mixer.cpp',
  'mixer_pad.cpp',
  'output_choice.cpp',
  'source_clock.cpp',
  'tape.cpp',
)
