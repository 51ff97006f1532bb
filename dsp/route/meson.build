dsp_sources += files(
  'chain.cpp',
  'crossfade.cpp',
  'stage_list.cpp',
  'transform.cpp',
)
