#include "effects/upmix/separate/ambience_finder.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kMeanSeconds = 0.1;
/// However long the hop, a mean spans several frames.
constexpr double kQuickestMean = 0.2;

/// AAC's perceptual noise substitution replaces hiss above about 4 kHz by noise that is unrelated
/// in the two channels, even if the hiss was a centred voice's.
constexpr double kLowestMiddleHertz = 200;
constexpr double kMiddleHertz = 3400;
constexpr double kTrebleHertz = 3900;
/// Longer than a sibilant.
constexpr double kLastingSeconds = 0.35;
/// The treble's ambience may be this many times that in the middle, or the least of its own lately.
constexpr float kTrebleAllowance = 2;
/// This part of what noise shows is enough for a bold extraction.
constexpr float kBoldShare = 0.7F;

/// The diffuse share that unrelated noises show. The apparent direction falls with the root of the
/// number of frames averaged; the factor is measured.
double diffuse_share_of_noise(double approach) {
  return 1 - 0.75 * std::sqrt(approach / (2 - approach));
}

double hop_seconds(std::size_t window_frames, int rate) {
  return static_cast<double>(window_frames) / 2 / rate;
}

}  // namespace

AmbienceFinder::AmbienceFinder(std::size_t window_frames, int rate, double covariance_approach)
    : noise_diffuse_(static_cast<float>(diffuse_share_of_noise(covariance_approach))),
      approach_(static_cast<float>(
          std::min(approach(hop_seconds(window_frames, rate), kMeanSeconds), kQuickestMean))),
      room_(window_frames, rate, hop_seconds(window_frames, rate)),
      cells_(window_frames / 2 + 1, room_.bins()),
      means_(4, cells_.size()),
      diffuse_(1, cells_.size()),
      ranges_(3, cells_.size()),
      recent_treble_(
          static_cast<std::size_t>(std::ceil(kLastingSeconds / hop_seconds(window_frames, rate)))) {
  for (std::size_t k = 0; k < cells_.size(); ++k) {
    const double hertz =
        static_cast<double>(cells_.first_bin(k)) * rate / static_cast<double>(window_frames);
    ranges_[0][k] = hertz >= kLowestMiddleHertz && hertz < kMiddleHertz ? 1 : 0;
    ranges_[1][k] = static_cast<float>(ramp(hertz, kMiddleHertz, kTrebleHertz));
    ranges_[2][k] = ranges_[1][k] * static_cast<float>(cells_.bins_in(k));
  }
}

separation::Axis AmbienceFinder::find_gains(separation::Directions directions,
                                            const Extraction& extraction, separation::Gains gains) {
  separation::pool(directions, {means_[0], means_[1], means_[2], means_[3], approach_}, diffuse_[0],
                   cells_.size());
  const separation::Room& room = room_.next(directions);
  separation::find_gains(directions,
                         {.room = room,
                          .diffuse = diffuse_[0],
                          .noise_diffuse = noise_diffuse_ * (extraction.bold ? kBoldShare : 1),
                          .treble = ranges_[1],
                          .treble_doubt = doubt_treble(directions.diffuse_power)},
                         extraction, gains, cells_.size());
  return {.found = room.one_source > 0, .leftward = room.leftward, .forward = room.forward};
}

/// Real ambience in the treble either lasts or comes with some lower down.
float AmbienceFinder::doubt_treble(const float* diffuse_power) {
  const float middle = kernels::dot(diffuse_power, ranges_[0], room_.bins());
  const float treble = kernels::dot(diffuse_power, ranges_[2], cells_.size());
  recent_treble_[oldest_] = treble;
  oldest_ = (oldest_ + 1) % recent_treble_.size();
  const float allowed =
      kTrebleAllowance * std::max({middle, std::ranges::min(recent_treble_), 0.0F});
  return treble > allowed ? 1 - std::sqrt(allowed / treble) : 0;
}

void AmbienceFinder::reset() {
  room_.reset();
  means_.clear();
  std::ranges::fill(recent_treble_, 0.0F);
  oldest_ = 0;
}

}  // namespace soundstage
