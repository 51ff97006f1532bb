#include "filters/response_resampler.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

/// To either side, in frames of the lower rate.
constexpr double kReach = 32;
/// Instants are rounded to this part of a frame, which errs 70 dB down at the top of the band.
constexpr std::size_t kPhases = 4096;

}  // namespace

ResponseResampler::ResponseResampler(double from_rate, double to_rate)
    : step_(from_rate / to_rate),
      reach_(static_cast<std::size_t>(std::ceil(kReach * std::max(step_, 1.0)))),
      kernels_(kPhases) {}

/// A sinc under Blackman's window.
const std::vector<float>& ResponseResampler::kernel(std::size_t phase) {
  std::vector<float>& gains = kernels_[phase];
  const auto reach = static_cast<double>(reach_);
  for (std::size_t i = gains.size(); i < 2 * reach_; ++i) {
    const double frames = static_cast<double>(i) - reach + 1 - static_cast<double>(phase) / kPhases;
    const double angle = kPi * frames / std::max(step_, 1.0);
    const double edge = kPi * frames / reach;
    gains.push_back(
        static_cast<float>(std::min(step_, 1.0) * (angle == 0 ? 1 : std::sin(angle) / angle) *
                           (0.42 + 0.5 * std::cos(edge) + 0.08 * std::cos(2 * edge))));
  }
  return gains;
}

std::vector<float> ResponseResampler::operator()(std::span<const float> response, double delay) {
  const auto size = static_cast<std::ptrdiff_t>(response.size());
  const bool whole = step_ == 1 && delay == std::floor(delay);
  const auto reach = static_cast<std::ptrdiff_t>(whole ? 0 : reach_);
  std::vector<float> out(
      static_cast<std::size_t>(std::max((static_cast<double>(size + reach) + delay) / step_, 1.0)));
  for (std::size_t n = 0; n < out.size(); ++n) {
    // Counted from a reach ahead of the response, so that the cast rounds down.
    const double instant = static_cast<double>(n) * step_ - delay + static_cast<double>(reach);
    if (instant < 0) continue;
    const auto phases = static_cast<std::size_t>(2 * kPhases * instant + 1) / 2;
    const auto frame = static_cast<std::ptrdiff_t>(phases / kPhases) - reach;
    if (whole) {
      if (frame < size) out[n] = response[frame];
      continue;
    }
    const std::ptrdiff_t start = frame - reach + 1;
    const std::ptrdiff_t first = std::max<std::ptrdiff_t>(start, 0);
    const std::ptrdiff_t end = std::min(start + 2 * reach, size);
    if (first >= end) continue;
    out[n] = kernels::dot(&response[first], &kernel(phases % kPhases)[first - start], end - first);
  }
  return out;
}

}  // namespace soundstage
