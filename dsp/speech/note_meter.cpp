#include "speech/note_meter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kernels.h"

namespace soundstage::dialogue {
namespace {

/// Where a voice's partials stand apart.
constexpr double kLowestHertz = 140;
constexpr double kHighestHertz = 3000;
/// The spectrum's envelope is its mean over so many bins to either side, about 100 Hz.
constexpr std::size_t kReach = 4;
constexpr std::array<std::size_t, NoteMeter::kLags> kLagFrames{4, 8};

}  // namespace

NoteMeter::NoteMeter(const SpeechFinder& finder, int rate)
    : finder_(finder),
      pace_(finder.hop_seconds()),
      first_bin_(std::max<std::size_t>(kReach, std::lround(kLowestHertz * finder.window() / rate))),
      bins_(std::lround(kHighestHertz * finder.window() / rate) - first_bin_),
      levels_(1, first_bin_ + bins_ + kReach) {
  voices_.fill(std::vector<float>(bins_));
  backgrounds_ = voices_;
}

Sustain NoteMeter::hear(SpectralFrame& frame, double speech_power, double presence) {
  std::size_t lead = 0;
  for (std::size_t g = 1; g < finder_.groups().size(); ++g) {
    if (finder_.state(g).powers.speech > finder_.state(lead).powers.speech) lead = g;
  }
  newest_ = (newest_ + 1) % kRemembered;
  presences_[newest_] = presence;
  if (presence > 0) find_partials(frame, lead, true, voices_[newest_]);
  // A band plays on the outer front pair, even if its singer has the centre.
  if (presence < 1) find_partials(frame, 0, false, backgrounds_[newest_]);

  Sustain sustain;
  sustain.pace.add(pace_.hear(speech_power), 1);
  for (const std::size_t lag : kLagFrames) {
    const std::size_t earlier = (newest_ + kRemembered - lag) % kRemembered;
    sustain.voice.add(kernels::dot(voices_[newest_].data(), voices_[earlier].data(), bins_),
                      presence * presences_[earlier]);
    sustain.background.add(
        kernels::dot(backgrounds_[newest_].data(), backgrounds_[earlier].data(), bins_),
        (1 - presence) * (1 - presences_[earlier]));
  }
  return sustain;
}

void NoteMeter::reset() {
  pace_ = PaceMeter(finder_.hop_seconds());
  for (std::vector<float>& partials : backgrounds_) std::ranges::fill(partials, 0.0F);
  presences_ = {};
}

/// In the middle of a pair, or else in the group's loudest signal.
void NoteMeter::find_partials(SpectralFrame& frame, std::size_t group, bool of_speech,
                              std::vector<float>& partials) {
  const auto& [signals, kind, off_screen] = finder_.groups()[group];
  const auto power = [hop = frame.newest_hop()](std::size_t c) {
    return kernels::dot(hop[c], hop[c], hop.frames());
  };
  const bool middle = kind == Group::Kind::kPair && !finder_.state(group).mono;
  const Spectrum a = frame.read(middle ? signals[0] : std::ranges::max(signals, {}, power));
  const Spectrum b = middle ? frame.read(signals[1]) : a;

  float* const levels = levels_[0];
  finder_.bands().spread(finder_.state(group).speech.mid, levels, levels_.frames());
  for (std::size_t k = first_bin_ - kReach; k < levels_.frames(); ++k) {
    const float share = of_speech ? levels[k] : 1 - levels[k];
    const float re = share * (a.re[k] + b.re[k]);
    const float im = share * (a.im[k] + b.im[k]);
    // The root of the magnitude lets the weaker partials count too.
    levels[k] = std::sqrt(std::sqrt(re * re + im * im));
  }
  for (std::size_t i = 0; i < bins_; ++i) {
    const float* const level = levels + first_bin_ + i;
    partials[i] =
        *level - std::accumulate(level - kReach, level + kReach + 1, 0.0F) / (2 * kReach + 1);
  }
  const float length = std::sqrt(kernels::dot(partials.data(), partials.data(), bins_));
  if (length > 0) kernels::scale(partials.data(), {1 / length}, partials.data(), bins_);
}

}  // namespace soundstage::dialogue
