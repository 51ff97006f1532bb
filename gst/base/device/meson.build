pulse_dep = dependency('libpulse', version: '>= 14', required: get_option('pulse'),
                       include_type: 'system')
alsa_dep = dependency('alsa', version: '>= 1.1.2', required: get_option('alsa'),
                      include_type: 'system')
# libpulse is not linked but loaded on demand.
device_dependencies = [pulse_dep.partial_dependency(compile_args: true, includes: true),
                       dependency('dl'), alsa_dep, dependency('threads')]

configure_file(output: 'config.h', configuration: {
  'SOUNDSTAGE_HAS_PULSE': pulse_dep.found().to_int(),
  'SOUNDSTAGE_HAS_ALSA': alsa_dep.found().to_int(),
})

plugin_dependencies += device_dependencies
plugin_sources += files(
  'alsa.cpp',
  'device_report.cpp',
  'device_watch.cpp',
  'mono_level.cpp',
  'output_chooser.cpp',
  'pipewire_order.cpp',
  'pulse.cpp',
  'sinks.cpp',
)
