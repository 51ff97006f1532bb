dsp_sources += files(
  'carriage_detector.cpp',
  'onset_detector.cpp',
  'programme_detector.cpp',
)
