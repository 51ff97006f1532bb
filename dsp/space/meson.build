dsp_sources += files(
  'ear_filters.cpp',
  'field_format.cpp',
  'front_stage.cpp',
  'harmonics.cpp',
  'head_spectra.cpp',
  'hrtf_set.cpp',
  'localisation.cpp',
  'preservation.cpp',
  'three_speaker_law.cpp',
  'triangulation.cpp',
  'wide_stage.cpp',
  'widening.cpp',
)
