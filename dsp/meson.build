api_include = include_directories('include')
dsp_include = include_directories('.')

dsp_sources = files(
  'ambisonics/ambidecode.cpp',
  'ambisonics/config/ambdec.cpp',
  'ambisonics/config/decoder_file.cpp',
  'ambisonics/config/file_text.cpp',
  'ambisonics/config/fit.cpp',
  'ambisonics/config/iem.cpp',
  'ambisonics/config/json.cpp',
  'ambisonics/dominance.cpp',
  'ambisonics/ears/ear_filters.cpp',
  'ambisonics/ears/ear_renderer.cpp',
  'ambisonics/ears/head_spectra.cpp',
  'ambisonics/ears/hrtf_set.cpp',
  'ambisonics/field_format.cpp',
  'ambisonics/field_renderer.cpp',
  'ambisonics/field_source.cpp',
  'ambisonics/harmonics.cpp',
  'ambisonics/phased/equations.cpp',
  'ambisonics/phased/phased_decoder.cpp',
  'ambisonics/phased/phased_matrix.cpp',
  'ambisonics/rotator.cpp',
  'ambisonics/speakers/decoder_design.cpp',
  'ambisonics/speakers/design_space.cpp',
  'ambisonics/speakers/energy_optimiser.cpp',
  'ambisonics/speakers/front_decoders.cpp',
  'ambisonics/speakers/speaker_renderer.cpp',
  'core/chain.cpp',
  'core/crossfade.cpp',
  'core/gain_computer.cpp',
  'core/interleave.cpp',
  'core/kernels.cpp',
  'core/layout.cpp',
  'core/limiter.cpp',
  'core/matrix.cpp',
  'core/matrix_mixer.cpp',
  'core/positions.cpp',
  'core/routing.cpp',
  'core/text.cpp',
  'core/true_peak_meter.cpp',
  'core/validation.cpp',
  'decorrelate/decorrelate.cpp',
  'decorrelate/delay_plan.cpp',
  'decorrelate/diffuser.cpp',
  'decorrelate/wet_splitter.cpp',
  'enhance/band_shaper.cpp',
  'enhance/matched_widener.cpp',
  'enhance/raw_widener.cpp',
  'enhance/stereoenhance.cpp',
  'filters/allpass_cascade.cpp',
  'filters/convolver.cpp',
  'filters/delay_allpass.cpp',
  'filters/fft_' + get_option('fft') + '.cpp',
  'filters/filter_bank.cpp',
  'filters/one_pole.cpp',
  'filters/programme_detector.cpp',
  'filters/quadrature_network.cpp',
  'filters/real_fft.cpp',
  'filters/stft.cpp',
  'filters/variable_delay.cpp',
  'hierarchy/formats.cpp',
  'hierarchy/front_stage.cpp',
  'hierarchy/port.cpp',
  'hierarchy/shelf_mix.cpp',
  'hierarchy/stageconvert.cpp',
  'hierarchy/widening.cpp',
  'mixer/bus_plan.cpp',
  'mixer/mixer_buses.cpp',
  'mixer/mixer_source.cpp',
  'pseudostereo/allpass_loop.cpp',
  'pseudostereo/allpass_poles.cpp',
  'pseudostereo/band_placer.cpp',
  'pseudostereo/feedforward_spreader.cpp',
  'pseudostereo/pseudostereo.cpp',
  'pseudostereo/spread_control.cpp',
  'pseudostereo/spread_network.cpp',
  'pseudostereo/unitary_spreader.cpp',
  'theory/linear_algebra.cpp',
  'theory/localisation.cpp',
  'theory/minimise.cpp',
  'theory/preservation.cpp',
  'upmix/bass_feed.cpp',
  'upmix/matrix_separator.cpp',
  'upmix/mono_upmix.cpp',
  'upmix/onset_detector.cpp',
  'upmix/separator_kernels.cpp',
  'upmix/spectral_separator.cpp',
  'upmix/steered_separator.cpp',
  'upmix/stem_renderer.cpp',
  'upmix/stereo_upmix.cpp',
  'upmix/upmix.cpp',
)

dsp_dependencies = [dependency('libhwy', include_type: 'system'), dependency('threads')]

# Headers only, so they are no concern of those who link the library.
header_dependencies = [dependency('eigen3', include_type: 'system'),
                       dependency('nlohmann_json', include_type: 'system')]

# Scalable vectors cannot be members of a struct, as ours are; NEON serves those machines.
# Ours also have at least four lanes, so the fall-back must be the emulated vector, not one lane.
dsp_arguments = ['-DHWY_BROKEN_EMU128=0',
                 '-DHWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)']

if get_option('fft') == 'fftw'
  dsp_dependencies += [dependency('fftw3f'), cpp.find_library('fftw3f_threads')]
else
  dsp_dependencies += dependency('kissfft-float', include_type: 'system')
endif

mysofa_dep = dependency('libmysofa', required: get_option('sofa'))
if mysofa_dep.found()
  dsp_dependencies += mysofa_dep
  dsp_arguments += '-DSOUNDSTAGE_DEFAULT_SOFA="@0@"'.format(get_option('default_sofa'))
endif

# The plugin carries its own copy of these objects, so it loads from anywhere without a search
# path. The tests use them to reach what the installed library hides.
dsp_objects = static_library('soundstage-objects', dsp_sources,
  include_directories: [api_include, dsp_include],
  cpp_args: dsp_arguments,
  dependencies: [dsp_dependencies, header_dependencies],
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
)
dsp_dep = declare_dependency(link_with: dsp_objects, include_directories: api_include)

libsoundstage = library('soundstage',
  objects: dsp_objects.extract_all_objects(recursive: false),
  dependencies: dsp_dependencies,
  version: meson.project_version(),
  soversion: 1,
  install: true,
)
install_subdir('include/soundstage', install_dir: get_option('includedir'))

import('pkgconfig').generate(libsoundstage,
  name: 'soundstage',
  description: 'Puts any audio on the loudspeakers or headphones at hand',
)
soundstage_dep = declare_dependency(link_with: libsoundstage, include_directories: api_include)
meson.override_dependency('soundstage', soundstage_dep)
