dsp_sources += files(
  'autostage.cpp',
  'itinerary.cpp',
  'polarity_guard.cpp',
)
