player_test_sources = files(
  'pipewire_order_test.cpp',
  'playback.cpp',
  'players_test.cpp',
  'servers.cpp',
  'sinks_test.cpp',
)
# Without its library a kind of device is never found out, which is all that could be shown.
if pulse_dep.found()
  player_test_sources += files('autostage_test.cpp', 'broadcast_test.cpp', 'servers_test.cpp')
  player_test_sources += files('set_test.cpp', 'stagesink_test.cpp')
  if pipewire_dep.found()
    player_test_sources += files('serve_test.cpp')
  endif
endif
mock_devices = []
if alsa_dep.found()
  player_test_sources += files('alsa_test.cpp')
  mock_devices += shared_module('mock-card', 'mock_card.cpp',
    cpp_args: '-DPIC',  # by which ALSA's headers know a plug-in from a part of the library
    dependencies: alsa_dep,
    build_by_default: false,
  )
endif

# Some tests ask the plugin's own code about a device.
player_test_dependencies = declare_dependency(link_with: plugin_objects,
                                              dependencies: [device_dependencies, header_dependencies])
