dsp_sources += files(
  'carriage_detector.cpp',
  'channel_check.cpp',
  'dual_mono_detector.cpp',
  'lag_tracker.cpp',
  'mono_analyser.cpp',
  'onset_detector.cpp',
)
