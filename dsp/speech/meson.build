dsp_sources += files(
  'bands.cpp',
  'cues.cpp',
  'model.cpp',
  'model_file.cpp',
  'network.cpp',
  'network_kernels.cpp',
  'pitch_tracker.cpp',
  'spectrum_kernels.cpp',
  'speech_finder.cpp',
  'groups.cpp',
)

# The model has a licence of its own, so it stays a file. The code looks for it above its own
# binary, in a build folder or a prefix, and last where it was meant to be installed.
model_folder = get_option('datadir') / 'soundstage'
configure_file(input: 'model_places.h.in', output: 'model_places.h',
  configuration: {
    'configured': get_option('prefix') / model_folder,
    'in_prefix': model_folder,
    'in_build': meson.current_build_dir().replace(meson.global_build_root() + '/', '') / 'model',
  },
)
subdir('model')
