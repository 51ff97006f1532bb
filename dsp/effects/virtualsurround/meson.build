dsp_sources += files(
  'aligned_head.cpp',
  'binaural_renderer.cpp',
  'crossfeed.cpp',
  'crosstalk.cpp',
  'head_filters.cpp',
  'measured_room.cpp',
  'orientation.cpp',
  'room.cpp',
  'room_filters.cpp',
  'virtualsurround.cpp',
  'voicing.cpp',
)
