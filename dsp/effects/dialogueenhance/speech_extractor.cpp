#include "effects/dialogueenhance/speech_extractor.h"

#include "analysis/k_weighting.h"
#include "effects/dialogueenhance/spectrum_kernels.h"

namespace soundstage::dialogue {
namespace {

/// The window that the model was trained with.
constexpr double kWindowSeconds = 0.043;
constexpr double kPairSeconds = 0.5;

/// Mono that lies off the middle, as when a channel is dead or wired the wrong way round. To the
/// network, all of it would look like background. A second source ends this within a frame.
bool is_misplaced_mono(const PairPowers& mid_and_side) {
  return mid_and_side.eigenvalue_ratio() < 1e-3 && mid_and_side.second > 0.1 * mid_and_side.first;
}

void fold_to_mono(Frame& frame) {
  for (std::size_t k = 0; k < kBands; ++k) frame.mid[k] += frame.side[k];
  frame.side = frame.cross = {};
}

}  // namespace

SpeechExtractor::SpeechExtractor(const std::shared_ptr<const Model>& model, const SpeechPlan& plan,
                                 int rate)
    : groups_(plan.groups),
      stft_(RealFft::fast_size_near(kWindowSeconds * rate), plan.searched(), plan.searched()),
      bands_(stft_.size(), rate),
      spectra_(2, stft_.bins()),
      per_bin_(1, bands_.bins()) {
  const double hop_seconds = static_cast<double>(hop()) / rate;
  pair_approach_ = approach(hop_seconds, kPairSeconds);
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    listeners_.push_back({PitchTracker(bands_), CueFinder(hop_seconds), Network(model), {}});
  }
  for (std::size_t k = 0; k < kBands; ++k) {
    weights_[k] = static_cast<float>(k_weight(Bands::centre_hertz(k), rate));
  }
}

void SpeechExtractor::process(Input in, Output speech) {
  stft_.process(in, speech, [this] {
    stem_powers_ = {};
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      if (groups_[g].is_pair) {
        extract_pair(groups_[g], listeners_[g]);
      } else {
        extract_pooled(groups_[g], listeners_[g]);
      }
    }
  });
}

void SpeechExtractor::reset() {
  stft_.reset();
  for (Listener& each : listeners_) {
    each.pitch.reset();
    each.finder.reset();
    each.network.reset();
    each.mid_and_side = {};
  }
  stem_powers_ = {};
}

void SpeechExtractor::extract_pair(const Group& group, Listener& listener) {
  const Spectrum mid = spectra_[0];
  const Spectrum side = spectra_[1];
  stft_.analyse(group.first, mid);
  stft_.analyse(group.first + 1, side);
  sum_and_difference(mid, side, 0.5F, stft_.bins());

  Frame frame;
  measure(mid, mid, frame.mid);
  measure(side, side, frame.side);
  measure(mid, side, frame.cross);
  PairPowers& recent = listener.mid_and_side;
  recent.follow(weighted_sums(frame), pair_approach_);
  const bool mono = is_misplaced_mono(recent);
  const bool inverted = mono && recent.second > 4 * recent.first;
  listener.pitch.follow(inverted ? side : mid, inverted ? frame.side : frame.mid, bands_, frame);
  if (mono) fold_to_mono(frame);
  const SpeechGains& gains = listener.hear(frame);
  add_stem_powers(frame.mid, gains.mid, 2);
  add_stem_powers(frame.side, gains.side, 2);

  keep_speech(gains.mid, mid);
  keep_speech(mono ? gains.mid : gains.side, side);
  sum_and_difference(mid, side, 1, stft_.bins());
  stft_.synthesise(group.first, mid);
  stft_.synthesise(group.first + 1, side);
}

void SpeechExtractor::extract_pooled(const Group& group, Listener& listener) {
  const Spectrum spectrum = spectra_[0];
  Frame frame;
  for (std::size_t c = 0; c < group.count; ++c) {
    PerBand own;
    stft_.analyse(group.first + c, spectrum);
    measure(spectrum, spectrum, own);
    for (std::size_t k = 0; k < kBands; ++k) frame.mid[k] += own[k];
    // A sound field has every source in its first channel.
    if (c == 0) listener.pitch.follow(spectrum, own, bands_, frame);
  }
  const PerBand& gains = listener.hear(frame).mid;
  add_stem_powers(frame.mid, gains, 1);

  // Transforming again saves keeping a spectrum for each channel. The last is still at hand.
  for (std::size_t c = group.count; c-- > 0;) {
    if (c + 1 != group.count) stft_.analyse(group.first + c, spectrum);
    keep_speech(gains, spectrum);
    stft_.synthesise(group.first + c, spectrum);
  }
}

PairPowers SpeechExtractor::weighted_sums(const Frame& frame) const {
  const auto sum = [this](const PerBand& powers) {
    return kernels::dot(weights_.data(), powers.data(), kBands);
  };
  return {sum(frame.mid), sum(frame.side), sum(frame.cross)};
}

void SpeechExtractor::measure(Spectrum a, Spectrum b, PerBand& powers) {
  cross_power(a, b, per_bin_[0], bands_.bins());
  bands_.gather(per_bin_[0], powers);
}

void SpeechExtractor::keep_speech(const PerBand& gains, Spectrum spectrum) {
  const std::size_t banded = bands_.bins();
  bands_.spread(gains, per_bin_[0]);
  for (float* const part : {spectrum.re, spectrum.im}) {
    kernels::multiply(part, per_bin_[0], part, banded);
    kernels::scale(part + banded, {gains.back()}, part + banded, stft_.bins() - banded);
  }
}

void SpeechExtractor::add_stem_powers(const PerBand& powers, const PerBand& gains,
                                      double channels) {
  for (std::size_t k = 0; k < kBands; ++k) {
    const double power = channels * weights_[k] * powers[k];
    stem_powers_.speech += square(gains[k]) * power;
    stem_powers_.background += square(1 - gains[k]) * power;
  }
}

}  // namespace soundstage::dialogue
