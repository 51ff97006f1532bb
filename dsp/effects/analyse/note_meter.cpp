#include "effects/analyse/note_meter.h"

#include <numeric>

#include "core/kernels.h"

namespace soundstage::analyse {
namespace {

/// Where a voice's partials stand apart.
constexpr double kLowestHertz = 140;
constexpr double kHighestHertz = 3000;
/// The spectrum's envelope is its mean over so many bins to either side, about 100 Hz.
constexpr std::size_t kReach = 4;
constexpr std::array<std::size_t, 2> kLagFrames{4, 8};

}  // namespace

NoteMeter::NoteMeter(const dialogue::SpeechFinder& finder, int rate)
    : finder_(finder),
      first_bin_(std::max<std::size_t>(kReach, std::lround(kLowestHertz * finder.window() / rate))),
      bins_(std::lround(kHighestHertz * finder.window() / rate) - first_bin_),
      levels_(1, finder.window() / 2 + 1),
      voices_(kRemembered, bins_),
      backgrounds_(kRemembered, bins_) {}

Sustain NoteMeter::hear(const Place& voice, const Place& background, double presence) {
  newest_ = (newest_ + 1) % kRemembered;
  presences_[newest_] = presence;
  if (presence > 0) find_partials(voice, true, voices_[newest_]);
  if (presence < 1) find_partials(background, false, backgrounds_[newest_]);

  Sustain sustain;
  for (const std::size_t lag : kLagFrames) {
    const std::size_t earlier = (newest_ + kRemembered - lag) % kRemembered;
    sustain.voice.add(kernels::dot(voices_[newest_], voices_[earlier], bins_),
                      presence * presences_[earlier]);
    sustain.background.add(kernels::dot(backgrounds_[newest_], backgrounds_[earlier], bins_),
                           (1 - presence) * (1 - presences_[earlier]));
  }
  return sustain;
}

void NoteMeter::find_partials(const Place& place, bool of_speech, float* partials) {
  float* const levels = levels_[0];
  finder_.bands().spread(finder_.state(place.group).speech.mid, levels);
  for (std::size_t k = first_bin_ - kReach; k < first_bin_ + bins_ + kReach; ++k) {
    const float share = of_speech ? levels[k] : 1 - levels[k];
    const float re = share * (place.a.re[k] + place.b.re[k]);
    const float im = share * (place.a.im[k] + place.b.im[k]);
    // The root of the magnitude lets the weaker partials count too.
    levels[k] = std::sqrt(std::sqrt(re * re + im * im));
  }
  for (std::size_t i = 0; i < bins_; ++i) {
    const float* const level = levels + first_bin_ + i;
    partials[i] =
        *level - std::accumulate(level - kReach, level + kReach + 1, 0.0F) / (2 * kReach + 1);
  }
  const float length = std::sqrt(kernels::dot(partials, partials, bins_));
  if (length > 0) kernels::scale(partials, {1 / length}, partials, bins_);
}

}  // namespace soundstage::analyse
