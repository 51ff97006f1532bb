dsp_sources += files(
  'aligned_head.cpp',
  'binaural_renderer.cpp',
  'crossfeed.cpp',
  'crosstalk.cpp',
  'orientation.cpp',
  'room.cpp',
  'virtualsurround.cpp',
  'voicing.cpp',
)
