dsp_sources += files(
  'ambdec.cpp',
  'decoder_file.cpp',
  'decoder_fit.cpp',
  'file_text.cpp',
  'iem.cpp',
  'json.cpp',
  'plain_file.cpp',
  'sofa/convention.cpp',
  'sofa/distances.cpp',
  'sofa/geometry.cpp',
  'sofa/responses.cpp',
  'sofa/variable.cpp',
)
