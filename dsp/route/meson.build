dsp_sources += files(
  'chain.cpp',
  'crossfade.cpp',
  'speaker_correction.cpp',
  'stage_list.cpp',
  'transform.cpp',
)
