#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/layout.h>

#include <complex>
#include <vector>

#include "cli/chain/element_spec.h"

namespace soundstage::cli {

inline constexpr int kProbeRate = 48000;

/// What an element made of a test signal.
struct Recording {
  Layout layout;
  AudioBuffer audio;
};

/// The Fourier transform of each channel at one frequency.
std::vector<std::complex<double>> transform_at(Input audio, double hertz);

/// The mean power of that transform over a sixth of an octave.
std::vector<double> powers_around(Input audio, double hertz);

/// Plays `signal`, whose channels are `layout`, through a fresh element into a sink that takes any
/// layout. Throws Failure with the element's error.
Recording record(const ElementSpec& element, const Layout& layout, Input signal,
                 int rate = kProbeRate);

}  // namespace soundstage::cli
