dsp_sources += files(
  'bus_plan.cpp',
  'mixer_buses.cpp',
  'mixer_source.cpp',
)
