player_test_sources = files(
  'playback.cpp',
  'players_test.cpp',
  'servers.cpp',
  'sinks_test.cpp',
)
# Without its library a kind of device is never found out, which is all that could be shown.
if pulse_dep.found()
  player_test_sources += files('autostage_test.cpp', 'servers_test.cpp')
endif
if alsa_dep.found()
  player_test_sources += files('alsa_test.cpp')
endif

# Some tests ask the plugin's own code about a device.
player_test_dependencies = declare_dependency(link_with: plugin_objects,
                                              dependencies: device_dependencies)
