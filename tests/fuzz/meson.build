fuzzer_names = ['decoders', 'equalisers', 'headers', 'hesuvi', 'models']
fuzzer_sources = files('fuzzer.cpp')
foreach name : fuzzer_names
  fuzzer_sources += files(name + '.cpp')
endforeach

if not get_option('fuzzers')
  subdir_done()
endif
assert(is_variable('command'), 'The fuzzers need the libraries of the command')

# The readers and what they call. The rest of the library would take minutes under the sanitizers.
fuzzed_sources = header_sources
foreach folder, names : {
  'dsp/core': ['interleave', 'kernels'],
  'dsp/design': ['layout', 'matrix', 'positions', 'routing', 'text', 'validation'],
  'dsp/files': ['ambdec', 'decoder_file', 'decoder_fit', 'eq_entries', 'eq_file', 'eq_line',
                'file_text', 'hesuvi', 'iem', 'json', 'plain_file'],
  'dsp/filters': ['equaliser', 'filter_bank'],
  'dsp/space': ['field_format', 'harmonics', 'localisation', 'vector3'],
  'dsp/speech': ['model', 'network', 'network_kernels'],
  'gst/cli': ['interrupt', 'names'],
  'gst/cli/media': ['channels', 'chunks', 'descriptor', 'input/programmes', 'input/source'],
}
  foreach name : names
    fuzzed_sources += files('../..' / folder / name + '.cpp')
  endforeach
endforeach

fuzz_dep = declare_dependency(
  compile_args: dsp_arguments,
  include_directories: [api_include, test_include, gst_include],
  dependencies: [dsp_dependencies, header_dependencies, media_dependencies],
)
fuzzed = static_library('fuzzed', 'fuzzer.cpp', fuzzed_sources, dependencies: fuzz_dep)
fuzzers = []
foreach name : fuzzer_names
  fuzzers += executable(name + '-fuzzer', name + '.cpp',
    link_with: fuzzed,
    link_args: '-fsanitize=fuzzer',
    dependencies: fuzz_dep,
  )
endforeach
alias_target('fuzzers', fuzzers)
