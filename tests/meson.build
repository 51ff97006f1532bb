test_include = [include_directories('.'), dsp_include]
subdir('fuzz')

wanted = get_option('tests').disable_auto_if(meson.is_subproject())
gtest_dep = dependency('gtest', required: wanted, include_type: 'system')
gmock_dep = dependency('gmock', required: wanted, include_type: 'system')
rapidcheck_dep = cpp.find_library('rapidcheck', has_headers: 'rapidcheck.h', required: wanted)
if wanted.enabled() and not mysofa_dep.found()
  error('The tests need libmysofa')
endif
if not (gtest_dep.found() and gmock_dep.found() and rapidcheck_dep.found() and mysofa_dep.found())
  subdir_done()
endif

# The tests spend their time in the product, so their own code is built for a quick compile.
quick = ['optimization=1']

support = static_library('test-support',
  files('support/effects.cpp', 'support/measures.cpp', 'support/signals.cpp'),
  include_directories: test_include,
  dependencies: dsp_dep,
  build_by_default: false,
)
support_dep = declare_dependency(link_with: support, include_directories: test_include,
                                 dependencies: dsp_dep)

subdir('dsp')
dsp_test_dependencies = [support_dep, gtest_dep, gmock_dep, rapidcheck_dep, dsp_dependencies]
if hdf5_dep.found()
  # These write their files through libhdf5, whose headers no other test needs.
  dsp_test_dependencies += declare_dependency(
    link_whole: static_library('sofa-tests', 'dsp/files/sofa_test.cpp', 'dsp/files/sofa_room_test.cpp',
      cpp_args: sofa_arguments,
      include_directories: [test_include, api_include],
      dependencies: [gtest_dep, gmock_dep, hdf5_dep],
      override_options: quick,
      build_by_default: false,
    ),
  )
endif
dsp_tests = executable('dsp-tests', dsp_test_sources,
  cpp_args: dsp_arguments,
  cpp_pch: 'support/pch/library.h',
  dependencies: dsp_test_dependencies,
  override_options: quick,
  build_by_default: false,
)
seeded = {'RC_PARAMS': 'seed=1 max_success=40'}
test('dsp', dsp_tests, env: seeded, suite: 'dsp', timeout: 1800)

# The same tests on the other FFT. Its object comes first, so the linker leaves the library's out.
kissfft_dep = dependency('kissfft-float', required: wanted, include_type: 'system')
if get_option('fft') == 'fftw' and kissfft_dep.found()
  test('dsp-kissfft',
    executable('dsp-kissfft-tests', '../dsp/filters/fft_kissfft.cpp',
      objects: dsp_tests.extract_all_objects(recursive: false),
      dependencies: [dsp_test_dependencies, kissfft_dep],
      build_by_default: false,
    ),
    env: seeded,
    suite: 'kissfft',
    timeout: 1800,
  )
endif

# For `./dev instructions`.
executable('play-effect', 'bench/play_effect.cpp', dependencies: support_dep,
           build_by_default: false)
shared_module('instruction-counter', 'bench/instruction_counter.cpp', build_by_default: false)

if not get_option('plugin')
  subdir_done()
endif

benchmark_dep = dependency('benchmark', required: wanted, include_type: 'system')
if benchmark_dep.found()
  benchmark('dsp',
    executable('dsp-bench', 'bench/dsp_bench.cpp',
      dependencies: [support_dep, benchmark_dep],
      build_by_default: false,
    ),
    timeout: 600,
  )
endif

gst_check_dep = dependency('gstreamer-check-1.0', required: wanted, include_type: 'system')
gst_controller_dep = dependency('gstreamer-controller-1.0', required: wanted, include_type: 'system')
if not (gst_check_dep.found() and gst_controller_dep.found() and is_variable('command'))
  subdir_done()
endif

# `./dev fuzz` links these with libFuzzer. Here they are only compiled, so that they cannot go stale.
compiled_only = static_library('compiled-only', fuzzer_sources,
  dependencies: media_dependencies,
  include_directories: [api_include, test_include, gst_include],
  override_options: quick,
  build_by_default: false,
)

describe_interface = executable('describe-interface', 'interface/describe.cpp',
  include_directories: gst_include,
  dependencies: [gst_dep, header_dependencies],
  override_options: quick,
  build_by_default: false,
)

gst_test_dependencies = [support_dep, gtest_dep, gmock_dep, gst_check_dep, gst_controller_dep,
                         gst_audio_dep]
gst_support = static_library('gst-test-support',
  files('support/harness.cpp', 'support/launch.cpp'),
  include_directories: gst_include,
  dependencies: gst_test_dependencies,
  override_options: quick,
  build_by_default: false,
)
gst_main = static_library('gst-test-main', 'support/gst_main.cpp',
  include_directories: gst_include,
  dependencies: gst_test_dependencies,
  override_options: quick,
  build_by_default: false,
)

figures = executable('figures',
  files(
    'bench/costs.cpp',
    'bench/peers.cpp',
    'bench/renders.cpp',
    'bench/serve.cpp',
    'measure/dialogue_figures.cpp',
    'measure/field_figures.cpp',
    'measure/latency_figures.cpp',
    'measure/main.cpp',
    'measure/system.cpp',
    'measure/table.cpp',
    'measure/upmix_figures.cpp',
    'measure/widening_figures.cpp',
    'players/servers.cpp',
  ),
  cpp_args: dsp_arguments,
  include_directories: gst_include,
  link_with: gst_support,
  dependencies: gst_test_dependencies,
  override_options: quick,
  build_by_default: false,
)

subdir('command')
subdir('hosts')
subdir('elements')
subdir('pipelines')
subdir('players')

gst_suites = {
  'elements': element_test_sources,
  'pipelines': pipeline_test_sources,
  'command': command_test_sources,
  'players': player_test_sources,
  'endurance': files(
    'endurance/day_test.cpp',
    'endurance/glib_locks.cpp',
    'endurance/limits_test.cpp',
    'endurance/mixer_stress_test.cpp',
    'endurance/rewiring_test.cpp',
    'endurance/rig.cpp',
    'endurance/threads_test.cpp',
  ),
  'packages': files('packages/packages_test.cpp'),
  'slurm': files('farm/slurm_test.cpp'),
}

# These take long or need root, so they run only when named: `./dev test slurm`.
on_request = ['endurance', 'packages', 'slurm']
add_test_setup('default', exclude_suites: on_request, is_default: not meson.is_subproject())

# What a suite loads or starts, and so cannot run without.
companions = {'pipelines': hosts + describe_interface, 'players': mock_devices}

launchers = {'slurm': find_program('farm/with-slurm')}

foreach suite, sources : gst_suites
  program = executable(suite + '-tests', sources,
    include_directories: gst_include,
    cpp_pch: 'support/pch/plugin.h',
    link_with: [gst_main, gst_support],
    link_depends: companions.get(suite, []),
    dependencies: [gst_test_dependencies, suite == 'players' ? player_test_dependencies : []],
    override_options: quick,
    build_by_default: false,
  )
  env = environment({
    'GST_PLUGIN_PATH': plugin_build_dir,
    'GST_REGISTRY': meson.current_build_dir() / suite + '.registry',
    'SOUNDSTAGE_BUILD_DIR': meson.project_build_root(),
    'SOUNDSTAGE_COMMAND': command.full_path(),
    'SOUNDSTAGE_SOURCE_DIR': meson.project_source_root(),
  })
  env.prepend('PATH', plugin_build_dir / 'cli')
  # GStreamer 1.22's playsink leaks its volume elements, whatever the filter is.
  env.set('GST_TRACERS', suite == 'players' ? '' : 'leaks')
  test(suite, launchers.get(suite, program),
    args: suite in launchers ? [program] : [],
    env: env,
    depends: [plugin, command, libsoundstage, examples, compiled_only, figures, training_module],
    suite: suite,
    timeout: suite in on_request ? 3600 : 600,
  )
  if suite == 'endurance'
    # All of it but the day of audio is quick enough for every run.
    test('stress', program, args: '--gtest_filter=-*Day*', env: env, suite: 'stress', timeout: 600)
  endif
endforeach
