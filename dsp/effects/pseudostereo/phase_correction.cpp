#include "effects/pseudostereo/phase_correction.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "core/kernels.h"
#include "design/units.h"
#include "design/validation.h"
#include "effects/pseudostereo/skew_remover.h"
#include "filters/allpass_poles.h"

namespace soundstage {
namespace {

using S = PseudostereoSettings;

constexpr double kOuterBlockSeconds = 0.004;
/// With the limiter's latency, this stays under the patent's 8 ms.
constexpr double kInnerSeconds = 0.0065;
constexpr double kInnerBlockSeconds = 0.00033;
/// The sum of the magnitudes that are cut off, which bounds the error at every frequency.
constexpr double kLargestCut = 0.02;
/// With no poles under this, nothing of a voice would be spread.
constexpr double kHighestLowestPoleHertz = 4000;

std::shared_ptr<PartitionedResponses> reversed(const std::vector<float>& response,
                                               std::size_t channels, std::size_t block) {
  std::vector<PartitionedResponses::Path> paths;
  for (std::size_t c = 0; c < channels; ++c)
    paths.push_back({c, c, {response.rbegin(), response.rend()}});
  return std::make_shared<PartitionedResponses>(paths, block);
}

std::size_t inner_block(int rate) {
  return std::bit_ceil(std::max<std::size_t>(frames_in(kInnerBlockSeconds, rate), 16));
}

std::size_t inner_taps(const S& settings, const Format& format) {
  const std::size_t spent = SkewRemover::is_needed(settings, format) ? SkewRemover::kLatency : 0;
  return frames_in(kInnerSeconds, format.rate) - inner_block(format.rate) - spent;
}

/// The lowest poles ring longest. Cutting their response short would colour the bass and make it
/// phasy, so they are left out until the rest fits.
double find_lowest_pole(const S& settings, const Format& format) {
  std::vector<double> candidates = spreading_poles(settings.poles);
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  for (const double hertz : candidates) {
    if (hertz > kHighestLowestPoleHertz) break;
    const std::vector<float> response = SpreadNetwork(settings, format, hertz)
                                            .common_response(settings.crossover_hertz, format.rate);
    double cut = 0;
    for (std::size_t i = inner_taps(settings, format); i < response.size(); ++i)
      cut += std::abs(response[i]);
    if (cut < kLargestCut) return hertz;
  }
  refuse("low-latency cannot correct the phase of so long a network; raise crossover from ",
         settings.crossover_hertz, ", or do without motion, solid or the higher orders");
}

std::vector<float> cut_short(std::vector<float> response, std::size_t taps) {
  response.resize(std::min(response.size(), taps));
  return response;
}

}  // namespace

InverseAllpass::InverseAllpass(const std::vector<float>& response, std::size_t channels,
                               std::size_t block)
    : convolver_(reversed(response, channels, block)),
      latency_(convolver_.latency() + response.size() - 1),
      filtered_(channels, kBlockFrames) {}

Output InverseAllpass::process(Input in) {
  const Output filtered = filtered_.view(in.frames());
  convolver_.process(in, filtered);
  return filtered;
}

OuterCorrection::OuterCorrection(SpreadNetwork& network, const S& settings, const Format& format)
    : InverseAllpass(network.common_response(settings.crossover_hertz, format.rate),
                     format.input.size(),
                     std::bit_ceil(frames_in(kOuterBlockSeconds, format.rate))) {}

InnerCorrection::InnerCorrection(const S& settings, const Format& format)
    : crossover_hertz_(settings.crossover_hertz),
      moves_(settings.motion_hertz > 0),
      lowest_pole_hertz_(find_lowest_pole(settings, format)),
      unspread_(settings, format, lowest_pole_hertz_),
      inverse_(cut_short(unspread_.common_response(crossover_hertz_, format.rate),
                         inner_taps(settings, format)),
               unspread_.entry().rows(), inner_block(format.rate)),
      main_path_(unspread_.entry().rows(), inverse_.latency()),
      common_(unspread_.entry().rows(), kBlockFrames) {}

S InnerCorrection::held(S settings) const {
  settings.crossover_hertz = crossover_hertz_;
  if (!moves_) settings.motion_hertz = 0;
  return settings;
}

void InnerCorrection::process(SpreadNetwork& network, Output pairs) {
  const std::size_t frames = pairs.frames();
  const Input delayed = main_path_.process(pairs);
  const Output spread = inverse_.process(pairs);
  const Output common = common_.view(frames);
  copy(spread, common);
  network.process(spread);
  unspread_.process(common);
  for (std::size_t c = 0; c < pairs.channels(); ++c) {
    kernels::weighted_sum(std::array<Term, 3>{{{spread[c], 1}, {common[c], -1}, {delayed[c], 1}}},
                          pairs[c], frames);
  }
}

void InnerCorrection::reset() {
  unspread_.reset();
  inverse_.reset();
  main_path_.reset();
}

}  // namespace soundstage
