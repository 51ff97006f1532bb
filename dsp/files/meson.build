dsp_sources += files(
  'ambdec.cpp',
  'decoder_file.cpp',
  'decoder_fit.cpp',
  'file_text.cpp',
  'iem.cpp',
  'json.cpp',
  'sofa.cpp',
)
