# Programs that load the plugin as other people's do.
add_languages('c', native: false)
hosts = [executable('c-host', 'c_host.c', dependencies: dependency('dl'), build_by_default: false)]

foreach element : ['stagemixer', 'stagesink', 'upmix']
  hosts += executable('only-' + element, '../packages/consumer/static_host.cpp',
    cpp_args: '-DONLY=' + element,
    include_directories: element_include,
    link_with: plugin_objects,
    dependencies: gst_dep,
    build_by_default: false,
  )
endforeach

if get_option('fft') == 'fftw' and fftw_is_private and get_option('default_library') != 'static'
  hosts += executable('fftw-host', 'fftw_host.cpp',
    dependencies: [soundstage_dep, gst_dep, fftw_dep, cpp.find_library('fftw3f_threads')],
    override_options: quick,
    build_by_default: false,
  )
endif
