element_test_sources = files(
  'events_test.cpp',
  'formats_test.cpp',
  'gapless_test.cpp',
  'idle_speakers_test.cpp',
  'negotiation_test.cpp',
  'preset_files_test.cpp',
  'presets_test.cpp',
  'properties_test.cpp',
  'redesign_test.cpp',
  'relink_test.cpp',
  'stageconvert_test.cpp',
  'timing_test.cpp',
)
