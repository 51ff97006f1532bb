#include "effects/pseudostereo/phase_correction.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/control_clock.h"
#include "design/units.h"
#include "design/validation.h"
#include "effects/pseudostereo/skew_remover.h"
#include "effects/pseudostereo/spread_network.h"
#include "filters/allpass_poles.h"

namespace soundstage {
namespace {

using S = PseudostereoSettings;

constexpr double kBlockSeconds = 0.004;
/// With the limiter's latency, this stays under the patent's 8 ms.
constexpr double kLowLatencySeconds = 0.0065;
constexpr double kLowLatencyBlockSeconds = 0.00033;
/// The sum of the magnitudes that are cut off, which bounds the error at every frequency.
constexpr double kLargestCut = 0.003;

std::shared_ptr<PartitionedResponses> reversed(const std::vector<float>& response,
                                               std::size_t channels, std::size_t block) {
  std::vector<PartitionedResponses::Path> paths;
  for (std::size_t c = 0; c < channels; ++c)
    paths.push_back({c, c, {response.rbegin(), response.rend()}});
  return std::make_shared<PartitionedResponses>(paths, block);
}

std::size_t block_for(const S& settings, int rate) {
  const double seconds = settings.low_latency ? kLowLatencyBlockSeconds : kBlockSeconds;
  return std::bit_ceil(std::max<std::size_t>(frames_in(seconds, rate), 16));
}

/// The response of the poles from that frequency up. The crossover is one of them, and has next to
/// no phase once it is moved to the top of the band.
std::vector<float> response_from(double hertz, const S& settings, const Format& format) {
  const double crossover =
      settings.crossover_hertz >= hertz ? settings.crossover_hertz : 0.4 * format.rate;
  return SpreadNetwork(settings, format, hertz).common_response(crossover, format.rate);
}

/// Cutting a response short would colour the bass, so the cutoff rises until next to nothing is
/// cut.
std::vector<float> short_response(const S& settings, const Format& format) {
  const std::size_t taps = frames_in(kLowLatencySeconds, format.rate) -
                           block_for(settings, format.rate) -
                           (SkewRemover::is_needed(settings, format) ? SkewRemover::kLatency : 0);
  std::vector<double> cutoffs = spreading_poles(settings.poles);
  for (double& hertz : cutoffs)
    hertz = std::clamp(hertz, settings.phase_cutoff_hertz, S::kPhaseCutoffHertz.max);
  cutoffs.erase(std::unique(cutoffs.begin(), cutoffs.end()), cutoffs.end());
  for (const double hertz : cutoffs) {
    std::vector<float> response = response_from(hertz, settings, format);
    double cut = 0;
    for (; response.size() > taps; response.pop_back()) cut += std::abs(response.back());
    if (cut < kLargestCut) return response;
  }
  refuse(
      "low-latency cannot correct the phase of so long a network; use fewer poles, or do "
      "without motion, solid or the higher orders");
}

}  // namespace

PhaseCorrection::PhaseCorrection(const S& settings, const Format& format)
    : PhaseCorrection(settings.low_latency
                          ? short_response(settings, format)
                          : response_from(settings.phase_cutoff_hertz, settings, format),
                      format.input.size(), block_for(settings, format.rate)) {}

PhaseCorrection::PhaseCorrection(const std::vector<float>& response, std::size_t channels,
                                 std::size_t block)
    : convolver_(reversed(response, channels, block)),
      latency_(convolver_.latency() + response.size() - 1),
      filtered_(channels, kBlockFrames) {}

Output PhaseCorrection::process(Input in) {
  const Output filtered = filtered_.view(in.frames());
  convolver_.process(in, filtered);
  return filtered;
}

}  // namespace soundstage
