dsp_sources += files(
  'bass_feed.cpp',
  'matrix_separator.cpp',
  'mono_upmix.cpp',
  'separator_kernels.cpp',
  'spectral_separator.cpp',
  'steered_separator.cpp',
  'stem_renderer.cpp',
  'stereo_upmix.cpp',
  'two_channel_upmix.cpp',
  'upmix.cpp',
)
