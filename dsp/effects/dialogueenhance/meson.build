dsp_sources += files(
  'auto_volume.cpp',
  'dialogueenhance.cpp',
  'enhancer.cpp',
  'filter_remix.cpp',
  'leveller.cpp',
  'song_guard.cpp',
  'spectral_remix.cpp',
  'volume_rider.cpp',
)
