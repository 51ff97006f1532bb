#include "analysis/onset_detector.h"

#include <algorithm>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kPartSeconds = 0.0027;
constexpr double kMemorySeconds = 0.019;
/// Rises in energy: steady noise stays below the first, and the second is surely an attack.
constexpr double kDoubtfulRise = 4;
constexpr double kCertainRise = 8;

}  // namespace

OnsetDetector::OnsetDetector(std::size_t hop, int rate)
    : parts_(std::max<std::size_t>(1, std::lround(hop / (kPartSeconds * rate)))),
      recent_energies_(frames_in(kMemorySeconds * parts_ / hop, rate)) {}

float OnsetDetector::energy(Input part) {
  const std::size_t frames = part.frames();
  float sum = 0;
  for (std::size_t c = 0; c < last_samples_.size(); ++c) {
    const float step = part[c][0] - last_samples_[c];
    sum += step * step + kernels::squared_distance(part[c] + 1, part[c], frames - 1);
    last_samples_[c] = part[c][frames - 1];
  }
  return sum;
}

float OnsetDetector::next(Input hop) {
  float rise = rise_in_last_hop_;
  rise_in_last_hop_ = 0;
  for (std::size_t part = 0; part < parts_; ++part) {
    const std::size_t first = part * hop.frames() / parts_;
    const float now = energy(hop.slice(first, (part + 1) * hop.frames() / parts_ - first));
    const float before = *std::max_element(recent_energies_.begin(), recent_energies_.end());
    recent_energies_[oldest_] = now;
    oldest_ = (oldest_ + 1) % recent_energies_.size();

    const float jump = now / (before + 1e-20F);
    rise = std::max(rise, jump);
    // An attack at the very start of the next frame has nothing ahead of it to ring into.
    if (4 * part >= parts_) rise_in_last_hop_ = std::max(rise_in_last_hop_, jump);
  }
  return static_cast<float>(ramp(rise, kDoubtfulRise, kCertainRise));
}

void OnsetDetector::reset() {
  std::fill(recent_energies_.begin(), recent_energies_.end(), 0.0F);
  last_samples_ = {};
  rise_in_last_hop_ = 0;
}

}  // namespace soundstage
