dsp_sources += files(
  'formats.cpp',
  'port.cpp',
  'prediction.cpp',
  'shelf_mix.cpp',
  'shelves.cpp',
  'side_chained.cpp',
  'stageconvert.cpp',
)
