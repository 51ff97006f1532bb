#include "effects/dialogueenhance/speech_extractor.h"

#include "analysis/k_weighting.h"
#include "effects/dialogueenhance/spectrum_kernels.h"

namespace soundstage::dialogue {
namespace {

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
    : plan_(plan),
      window_(usual_window(rate)),  // which the model was trained with
      bins_(window_ / 2 + 1),
      hop_seconds_(static_cast<double>(window_) / 2 / rate),
      bands_(window_, rate),
      per_bin_(1, bands_.bins()) {
  for (std::size_t g = 0; g < plan_.groups.size(); ++g) {
    states_.push_back({PitchTracker(bands_), CueFinder(hop_seconds_), Network(model), {}});
  }
  for (std::size_t k = 0; k < kBands; ++k) {
    weights_[k] = static_cast<float>(k_weight(Bands::centre_hertz(k), rate));
  }
}

void SpeechExtractor::hear(SpectralFrame& frame) {
  stem_powers_ = {};
  for (std::size_t g = 0; g < states_.size(); ++g) {
    const Group& group = plan_.groups[g];
    if (group.is_pair) {
      hear_pair(frame.modify(plan_.order[group.first]), frame.modify(plan_.order[group.first + 1]),
                states_[g]);
    } else {
      hear_pooled(frame, group, states_[g]);
    }
  }
}

void SpeechExtractor::remix(SpectralFrame& frame, float on_speech, float on_background) {
  for (std::size_t g = 0; g < states_.size(); ++g) {
    const Group& group = plan_.groups[g];
    const SpeechGains& found = states_[g].network.gains();
    const auto channel = [&](std::size_t i) { return frame.modify(plan_.order[group.first + i]); };
    for (std::size_t i = 0; i < group.count; ++i) {
      PerBand gains = group.is_pair && i == 1 && !states_[g].mono ? found.side : found.mid;
      for (float& gain : gains) gain = on_background + (on_speech - on_background) * gain;
      apply(gains, channel(i));
    }
    if (group.is_pair) sum_and_difference(channel(0), channel(1), 1, bins_);
  }
}

void SpeechExtractor::reset() {
  for (GroupState& each : states_) {
    each.pitch.reset();
    each.finder.reset();
    each.network.reset();
    each.mid_and_side = {};
  }
  stem_powers_ = {};
}

void SpeechExtractor::hear_pair(Spectrum mid, Spectrum side, GroupState& state) {
  sum_and_difference(mid, side, 0.5F, bins_);
  Frame frame;
  measure(mid, mid, frame.mid);
  measure(side, side, frame.side);
  measure(mid, side, frame.cross);
  PairPowers& recent = state.mid_and_side;
  recent.follow(weighted_sums(frame), approach(hop_seconds_, kPairSeconds));
  state.mono = is_misplaced_mono(recent);
  const bool inverted = state.mono && recent.second > 4 * recent.first;
  state.pitch.follow(inverted ? side : mid, inverted ? frame.side : frame.mid, bands_, frame);
  if (state.mono) fold_to_mono(frame);
  const SpeechGains& gains = state.hear(frame);
  add_stem_powers(frame.mid, gains.mid, 2);
  add_stem_powers(frame.side, gains.side, 2);
}

void SpeechExtractor::hear_pooled(SpectralFrame& spectra, const Group& group, GroupState& state) {
  Frame frame;
  for (std::size_t c = 0; c < group.count; ++c) {
    PerBand own;
    const Spectrum spectrum = spectra.read(plan_.order[group.first + c]);
    measure(spectrum, spectrum, own);
    for (std::size_t k = 0; k < kBands; ++k) frame.mid[k] += own[k];
    // A sound field has every source in its first channel.
    if (c == 0) state.pitch.follow(spectrum, own, bands_, frame);
  }
  add_stem_powers(frame.mid, state.hear(frame).mid, 1);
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

void SpeechExtractor::apply(const PerBand& gains, Spectrum spectrum) {
  const std::size_t banded = bands_.bins();
  bands_.spread(gains, per_bin_[0]);
  for (float* const part : {spectrum.re, spectrum.im}) {
    kernels::multiply(part, per_bin_[0], part, banded);
    kernels::scale(part + banded, {gains.back()}, part + banded, bins_ - banded);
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
