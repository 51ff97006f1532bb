media_dependencies = []
foreach name, version : {
  'libavformat': '>= 59.27',  # FFmpeg 5.1
  'libavcodec': '>= 59.37',
  'libavutil': '>= 57.28',
  'libswresample': '>= 4.7',
  'libebur128': '>= 1.2',
  'taglib': '>= 1.12',
}
  media_dependencies += dependency(name, version: version, required: get_option('command'),
                                   include_type: 'system')
  if not media_dependencies[-1].found()
    subdir_done()
  endif
endforeach

subdir('desktop')
subdir('media/input')
subdir('media/output')

command = executable('soundstage',
  files(
    'analyse/analyse.cpp',
    'analyse/examination.cpp',
    'analyse/remarks.cpp',
    'analyse/report.cpp',
    'arguments.cpp',
    'chain/element_spec.cpp',
    'chain/element_chain.cpp',
    'chain/job.cpp',
    'chain/offline_chain.cpp',
    'chain/piece.cpp',
    'chain/plan.cpp',
    'chain/survey.cpp',
    'check.cpp',
    'interrupt.cpp',
    'levelling.cpp',
    'main.cpp',
    'media/channels.cpp',
    'media/chunks.cpp',
    'media/descriptor.cpp',
    'media/loudness_meter.cpp',
    'media/peak_meter.cpp',
    'media/rate_converter.cpp',
    'names.cpp',
    'option_values.cpp',
    'pass.cpp',
    'play.cpp',
    'plot/picture.cpp',
    'plot/plots.cpp',
    'plot/probe.cpp',
    'plot/spectrogram.cpp',
    'plot/surround_plots.cpp',
    'plot/svg_chart.cpp',
    'render.cpp',
    'reporter.cpp',
  ),
  desktop_sources,
  input_sources,
  output_sources,
  cpp_args: [plugin_arguments, hwy_arguments],
  include_directories: [gst_include, dsp_include],
  link_with: plugin_objects,
  dependencies: [
    plugin_dependencies, header_dependencies, media_dependencies, pipewire_dep, hwy_dep,
    dependency('gstreamer-pbutils-1.0', include_type: 'system'),
  ],
  install: true,
)
install_man('soundstage.1')
install_data('slurm/soundstage-slurm', install_dir: get_option('bindir'), install_mode: 'rwxr-xr-x')
