# Another project, with gst-soundstage as its subproject. The test copies the sources beside this.
project('consumer', 'cpp', default_options: ['cpp_std=c++20', 'default_library=static'])

plugins = subproject('gst-soundstage').get_variable('gst_plugins')
foreach plugin : plugins
  # gst-full takes the plugin's name from this.
  assert(plugin.get_variable('full_path').endswith('libgstsoundstage.a'))
endforeach

executable('static-host', 'static_host.cpp', dependencies: plugins)
executable('upmix-raw', 'upmix_raw.cpp', dependencies: dependency('soundstage'))
