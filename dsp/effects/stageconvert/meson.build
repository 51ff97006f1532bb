dsp_sources += files(
  'formats.cpp',
  'port.cpp',
  'shelf_mix.cpp',
  'shelves.cpp',
  'stageconvert.cpp',
)
