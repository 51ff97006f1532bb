dsp_sources += files(
  'onset_detector.cpp',
  'programme_detector.cpp',
)
