header_sources = files(
  'headers/adm.cpp',
  'headers/chnl.cpp',
  'headers/core_audio.cpp',
  'headers/core_audio_layout.cpp',
  'headers/header.cpp',
  'headers/ixml.cpp',
  'headers/mp4.cpp',
  'headers/wave.cpp',
)
input_sources = header_sources + files(
  'bitstream.cpp',
  'channel_route.cpp',
  'clock.cpp',
  'decoder.cpp',
  'demuxer.cpp',
  'frames.cpp',
  'input_file.cpp',
  'joiner.cpp',
  'log_capture.cpp',
  'media.cpp',
  'metadata.cpp',
  'programmes.cpp',
  'reading.cpp',
  'seeking.cpp',
  'source.cpp',
  'timeline.cpp',
  'tracks.cpp',
  'trim.cpp',
)
# It knows the codes of languages.
media_dependencies += dependency('gstreamer-tag-1.0', include_type: 'system')
