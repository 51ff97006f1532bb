project('gst-soundstage', 'cpp',
  version: '0.3.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2'],
)

cpp = meson.get_compiler('cpp')

# With fused multiply-adds only where the code asks for them, a vector loop and its tail round
# alike, so output does not depend on where a buffer ends.
add_project_arguments(
  cpp.get_supported_arguments('-ffp-contract=off', '-fno-math-errno', '-Wshadow',
                              '-Wfloat-conversion', '-Wnon-virtual-dtor', '-Wno-psabi'),
  language: 'cpp',
)

subdir('dsp')
if get_option('plugin')
  subdir('gst')
  subdir('docs/examples')
endif
subdir('tests')
