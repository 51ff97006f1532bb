dsp_sources += files(
  'background_meter.cpp',
  'dialogueenhance.cpp',
  'enhancer.cpp',
  'filter_remix.cpp',
  'leveller.cpp',
)
