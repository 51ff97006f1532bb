pipeline_test_sources = files(
  'ambisonic_files_test.cpp',
  'code_blocks_test.cpp',
  'dialogue_test.cpp',
  'docs_test.cpp',
  'downmix_table_test.cpp',
  'examples_test.cpp',
  'hosts_test.cpp',
  'joins_test.cpp',
  'property_tables_test.cpp',
  'stagemixer_dynamic_test.cpp',
  'stagemixer_test.cpp',
  'upmix_table_test.cpp',
)
