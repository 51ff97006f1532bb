command_test_sources = files(
  'damaged_input_test.cpp',
  'field_input_test.cpp',
  'input_test.cpp',
  'pieces_test.cpp',
  'timestamps_test.cpp',
  'slurm_script_test.cpp',
  'levels_test.cpp',
  'formats_test.cpp',
  'streams_test.cpp',
  'sync_test.cpp',
  'usage_test.cpp',
  'writing_test.cpp',
)
