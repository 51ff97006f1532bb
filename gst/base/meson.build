plugin_sources += files(
  'alarm.cpp',
  'audio_caps.cpp',
  'designer.cpp',
  'element_support.cpp',
  'filter.cpp',
  'filter_settings.cpp',
  'filter_type.cpp',
  'idle_speakers.cpp',
  'negotiation.cpp',
  'playing_effect.cpp',
  'presets.cpp',
  'presets/disk.cpp',
  'presets/document.cpp',
  'presets/library.cpp',
  'presets/preset_file.cpp',
  'presets/values.cpp',
  'property.cpp',
  'sample_io.cpp',
  'stream.cpp',
  'timeline.cpp',
)

subdir('device')
