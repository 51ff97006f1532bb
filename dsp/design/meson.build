dsp_sources += files(
  'fold.cpp',
  'layout.cpp',
  'linear_algebra.cpp',
  'matrix.cpp',
  'minimise.cpp',
  'positions.cpp',
  'routing.cpp',
  'text.cpp',
  'validation.cpp',
)
