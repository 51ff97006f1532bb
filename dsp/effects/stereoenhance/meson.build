dsp_sources += files(
  'band_gains.cpp',
  'band_shaper.cpp',
  'bass_keeper.cpp',
  'matched_widener.cpp',
  'raw_widener.cpp',
  'stereoenhance.cpp',
)
