#include "speech/speech_finder.h"

#include <algorithm>

#include "analysis/k_weighting.h"
#include "speech/spectrum_kernels.h"

namespace soundstage::dialogue {
namespace {

/// Sound above the bands counts as background, up to here.
constexpr std::size_t kHighestHertz = 24000;
constexpr double kPairSeconds = 0.5;
/// Between these shares, a band off the screen comes to count as speech.
constexpr double kDoubtful = 0.35;
constexpr double kPlain = 0.95;

/// Mono that lies off the middle, as when a channel is dead or wired the wrong way round. To the
/// network, all of it would look like background. A second source ends this within a frame.
bool is_misplaced_mono(const PairPowers& mid_and_side) {
  return mid_and_side.eigenvalue_ratio() < 1e-3 && mid_and_side.second > 0.1 * mid_and_side.first;
}

void fold_to_mono(Frame& frame) {
  for (std::size_t k = 0; k < kBands; ++k) frame.mid[k] += frame.side[k];
  frame.side = frame.cross = {};
}

void forget(GroupState& state) {
  state.pitch.reset();
  state.finder.reset();
  state.network.reset();
  state.mid_and_side = {};
  state.powers = {};
  state.speech = {};
  state.listening = false;
}

}  // namespace

SpeechFinder::SpeechFinder(const std::shared_ptr<const Model>& model, std::vector<Group> groups,
                           int rate)
    : groups_(std::move(groups)),
      window_(usual_window(rate)),  // which the model was trained with
      hop_seconds_(static_cast<double>(window_) / 2 / rate),
      bands_(window_, rate),
      audible_bins_(
          std::min(window_ / 2, kHighestHertz * window_ / static_cast<std::size_t>(rate)) + 1),
      mixed_(2, bands_.bins()),
      per_bin_(1, bands_.bins()) {
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    states_.push_back({PitchTracker(bands_), CueFinder(hop_seconds_), Network(model), {}});
  }
  for (std::size_t k = 0; k < kBands; ++k) {
    weights_[k] = static_cast<float>(k_weight(Bands::centre_hertz(k), rate));
  }
}

StemPowers SpeechFinder::powers() const {
  StemPowers sum;
  for (const GroupState& state : states_) {
    sum.speech += state.powers.speech;
    sum.background += state.powers.background;
  }
  return sum;
}

void SpeechFinder::restart() noexcept {
  std::ranges::for_each(states_, forget);
}

void SpeechFinder::process(SpectralFrame& frame) noexcept {
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    GroupState& state = states_[g];
    if (std::ranges::none_of(users_, [g](const auto& needs) { return needs(g); })) {
      if (state.listening) forget(state);
      continue;
    }
    state.listening = true;
    state.powers = {.background = power_above_bands(frame, groups_[g])};
    if (groups_[g].kind == Group::Kind::kPair) {
      hear_pair(frame, groups_[g], state);
    } else {
      hear_pooled(frame, groups_[g], state);
    }
  }
}

double SpeechFinder::power_above_bands(SpectralFrame& spectra, const Group& group) const {
  const std::size_t first = bands_.bins();
  double sum = 0;
  for (const std::size_t signal : group.signals) {
    const Spectrum spectrum = spectra.read(signal);
    for (const float* const part : {spectrum.re + first, spectrum.im + first})
      sum += kernels::dot(part, part, audible_bins_ - first);
  }
  return weights_.back() * sum * 4 / square(static_cast<double>(window_));
}

void SpeechFinder::hear_pair(SpectralFrame& spectra, const Group& group, GroupState& state) {
  const Spectrum mid = mixed_[0];
  const Spectrum side = mixed_[1];
  sum_and_difference(spectra.read(group.signals[0]), spectra.read(group.signals[1]), 0.5F, mid,
                     side, bands_.bins());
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
  state.speech = {gains.mid, state.mono ? gains.mid : gains.side};
  add_stem_powers(frame.mid, gains.mid, 2, state.powers);
  add_stem_powers(frame.side, gains.side, 2, state.powers);
}

void SpeechFinder::hear_pooled(SpectralFrame& spectra, const Group& group, GroupState& state) {
  Frame frame;
  // Partials are followed in the sum of the feeds.
  const bool sums = group.kind == Group::Kind::kPooled && group.signals.size() > 1;
  Spectrum lead = spectra.read(group.signals[0]);
  PerBand own;
  for (std::size_t i = group.signals.size(); i-- > 0;) {
    const Spectrum spectrum = spectra.read(group.signals[i]);
    measure(spectrum, spectrum, own);
    for (std::size_t k = 0; k < kBands; ++k) frame.mid[k] += own[k];
    if (!sums || i == 0) continue;
    sum_and_difference(lead, spectrum, 1, mixed_[0], mixed_[1], bands_.bins());
    lead = mixed_[0];
  }
  if (sums) measure(lead, lead, own);
  state.pitch.follow(lead, own, bands_, frame);
  state.speech = state.hear(frame);
  if (group.off_screen) {
    for (float& share : state.speech.mid)
      share = static_cast<float>(ramp(share, kDoubtful, kPlain));
  }
  add_stem_powers(frame.mid, state.speech.mid, 1, state.powers);
}

PairPowers SpeechFinder::weighted_sums(const Frame& frame) const {
  const auto sum = [this](const PerBand& powers) {
    return kernels::dot(weights_.data(), powers.data(), kBands);
  };
  return {sum(frame.mid), sum(frame.side), sum(frame.cross)};
}

void SpeechFinder::measure(Spectrum a, Spectrum b, PerBand& powers) {
  cross_power(a, b, per_bin_[0], bands_.bins());
  bands_.gather(per_bin_[0], powers);
}

void SpeechFinder::add_stem_powers(const PerBand& powers, const PerBand& gains, double channels,
                                   StemPowers& sum) const {
  for (std::size_t k = 0; k < kBands; ++k) {
    const double power = channels * weights_[k] * powers[k];
    sum.speech += square(gains[k]) * power;
    sum.background += square(1 - gains[k]) * power;
  }
}

}  // namespace soundstage::dialogue
