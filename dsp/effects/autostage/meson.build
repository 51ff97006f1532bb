dsp_sources += files(
  'autostage.cpp',
  'itinerary.cpp',
)
