api_include = include_directories('include')
dsp_include = include_directories('.')

dsp_sources = []
subdir('design')
subdir('core')
subdir('filters')
subdir('analysis')
subdir('space')
subdir('files')
subdir('route')
subdir('speech')
subdir('effects')

hwy_dep = dependency('libhwy', include_type: 'system')
dsp_dependencies = [hwy_dep, dependency('threads'), dependency('dl')]

# Headers only, so they are no concern of those who link the library.
header_dependencies = [dependency('eigen3', include_type: 'system'),
                       dependency('nlohmann_json', include_type: 'system')]

# Scalable vectors cannot be members of a struct, as ours are; NEON serves those machines.
# Ours also have at least four lanes, so the fall-back must be the emulated vector, not one lane.
hwy_arguments = ['-DHWY_BROKEN_EMU128=0',
                 '-DHWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)']
dsp_arguments = hwy_arguments

if cpp.get_id() == 'gcc' and host_machine.cpu_family() == 'x86_64'
  # With its generic tuning, GCC reads a vector from memory again for each use. This one keeps it in
  # a register, which is quicker on AMD's processors too, and needs no newer instructions.
  dsp_arguments += '-mtune=skylake'
endif
# So that an AudioView is copied as it is written. Our vector code is explicit.
dsp_arguments += cpp.get_supported_arguments('-fno-tree-slp-vectorize')

if get_option('fft') == 'fftw'
  # FFTW has one planner for all who share it. A host's wisdom and threads would change our
  # output, and its fftwf_cleanup() would free our plans, so each binary gets a copy of its own.
  fftw_dep = dependency('fftw3f')
  fftw_folder = fftw_dep.get_variable('libdir')
  # Not every pkg-config puts the sysroot ahead of that, and the build machine's FFTW would link.
  fftw_sysroot = fftw_dep.get_variable('pc_sysrootdir', default_value: '')
  if not fftw_folder.startswith(fftw_sysroot)
    fftw_folder = fftw_sysroot + fftw_folder
  endif
  fftw_archives = []
  foreach name : ['fftw3f_threads', 'fftw3f']
    fftw_archives += cpp.find_library(name, static: true, required: false, dirs: fftw_folder)
  endforeach
  fftw_is_private = fftw_archives[0].found() and fftw_archives[1].found() and cpp.links(
    'extern "C" void fftwf_plan_dft_1d(); int main() { fftwf_plan_dft_1d(); }',
    name: 'FFTW inside a shared library', args: ['-shared', '-fPIC'], dependencies: fftw_archives)
  if fftw_is_private
    header_dependencies += fftw_dep.partial_dependency(compile_args: true)
    dsp_dependencies += fftw_archives
  else
    warning('FFTW has no position-independent static library here, so its state is shared with',
            'any host that uses it. Install one, or configure with -Dfft=kissfft.')
    dsp_dependencies += fftw_dep
    # Configured with --with-combined-threads, as Buildroot may have it, FFTW is one library.
    if not cpp.has_function('fftwf_make_planner_thread_safe', dependencies: fftw_dep)
      dsp_dependencies += cpp.find_library('fftw3f_threads')
    endif
  endif
else
  dsp_dependencies += dependency('kissfft-float', include_type: 'system')
endif

# What opens SOFA files is built apart, so that only it sees the headers of these libraries.
sofa_sources = files('files/head_cache.cpp', 'files/sofa.cpp')
sofa_arguments = ['-DSOUNDSTAGE_DEFAULT_SOFA="@0@"'.format(get_option('default_sofa'))]
mysofa_dep = dependency('libmysofa', required: get_option('sofa'))
if mysofa_dep.found()
  dsp_dependencies += mysofa_dep
  dsp_arguments += sofa_arguments
  sofa_sources += files('files/sofa/mysofa_container.cpp')
  sofa_arguments += '-DSOUNDSTAGE_HAVE_MYSOFA'
endif
hdf5_wanted = get_option('hdf5').disable_auto_if(get_option('sofa').disabled()).require(
  meson.can_run_host_binaries(), error_message: 'a program is run to learn the soname of libhdf5')
hdf5_dep = dependency('hdf5-serial', 'hdf5', version: '>= 1.10.7', include_type: 'system',
                      required: hdf5_wanted)
if hdf5_dep.found()
  # It is not linked but loaded on demand, by the name that linking would have recorded.
  hdf5_path = cpp.run('''
    #include <dlfcn.h>
    #include <hdf5.h>
    #include <stdio.h>
    int main() {
      Dl_info info;
      return H5open() < 0 || !dladdr(dlsym(RTLD_DEFAULT, "H5open"), &info) || puts(info.dli_fname) < 0;
    }''', name: 'the soname of libhdf5', dependencies: [hdf5_dep, dependency('dl')])
  assert(hdf5_path.compiled() and hdf5_path.returncode() == 0,
         'libhdf5 does not load as a shared library; configure with -Dhdf5=disabled')
  sofa_sources += files('files/sofa/hdf5_container.cpp')
  sofa_arguments += '-DSOUNDSTAGE_HDF5_SONAME="@0@"'.format(hdf5_path.stdout().strip().split('/')[-1])
endif
sofa_objects = static_library('soundstage-sofa', sofa_sources,
  include_directories: [api_include, dsp_include],
  cpp_args: [sofa_arguments, '-DSOUNDSTAGE_VERSION="@0@"'.format(meson.project_version())],
  dependencies: [mysofa_dep, hdf5_dep.partial_dependency(compile_args: true, includes: true)],
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
)

# The plugin carries its own copy of these objects, so it loads from anywhere without a search
# path. The tests use them to reach what the installed library hides.
dsp_objects = static_library('soundstage-objects', dsp_sources,
  objects: sofa_objects.extract_all_objects(recursive: false),
  include_directories: [api_include, dsp_include],
  cpp_args: dsp_arguments,
  dependencies: [dsp_dependencies, header_dependencies],
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
)
dsp_dep = declare_dependency(link_with: dsp_objects, include_directories: api_include)

subdir('training')

libsoundstage = library('soundstage',
  objects: dsp_objects.extract_all_objects(recursive: true),
  link_args: cpp.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  dependencies: dsp_dependencies,
  # Its first number is the soname's. It rises when a settings struct grows.
  version: '2.0.0',
  install: true,
)
install_subdir('include/soundstage', install_dir: get_option('includedir'))

import('pkgconfig').generate(libsoundstage,
  name: 'soundstage',
  description: 'Puts any audio on the loudspeakers or headphones at hand',
)
soundstage_dep = declare_dependency(link_with: libsoundstage, include_directories: api_include)
meson.override_dependency('soundstage', soundstage_dep)
