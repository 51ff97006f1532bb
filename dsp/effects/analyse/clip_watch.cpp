#include "effects/analyse/clip_watch.h"

#include <cmath>

#include "core/kernels.h"
#include "effects/analyse/occurrence.h"

namespace soundstage::analyse {
namespace {

constexpr float kFullScale = 0.999F;
/// The top of a deep tone is flat too in 16 bits, but is reached in steps of a bit or two.
constexpr float kLeastStep = 2e-4F;
constexpr int kShortestRun = 3;
/// Fewer are a peak or two that nobody hears.
constexpr std::uint64_t kFewestRuns = 10;
constexpr double kLongestGapSeconds = 5;

}  // namespace

void ClipWatch::hear(Input in) {
  const std::size_t first = kernels::within(in, kFullScale) ? in.frames() - 1 : 0;
  for (std::size_t i = first; i < in.frames(); ++i) {
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      auto& [last, run] = channels_[c];
      const float sample = in[c][i];
      if (std::abs(sample) <= kFullScale) {
        run = 0;
      } else if (sample != last) {
        run = std::abs(sample - last) > kLeastStep ? 1 : 0;
      } else if (run > 0 && run < kShortestRun && ++run == kShortestRun) {
        ++runs_;
        const auto end = static_cast<double>(frames_ + i + 1);
        extend(times_, {(end - kShortestRun) / rate_, end / rate_}, kLongestGapSeconds);
      }
      last = sample;
    }
  }
  frames_ += in.frames();
}

std::optional<Finding> ClipWatch::finding() const {
  if (runs_ < kFewestRuns) return std::nullopt;
  return Finding{.fault = Fault::kClipped, .times = times_, .amount = static_cast<double>(runs_)};
}

}  // namespace soundstage::analyse
