dsp_sources += files(
  'carriage_detector.cpp',
  'channel_check.cpp',
  'lag_tracker.cpp',
  'loudness_meter.cpp',
  'mono_analyser.cpp',
  'mono_probe.cpp',
  'mono_verdict.cpp',
  'onset_detector.cpp',
  'speech_detector.cpp',
)
