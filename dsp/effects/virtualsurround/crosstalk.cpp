#include "effects/virtualsurround/crosstalk.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "space/ear_filters.h"

namespace soundstage {
namespace {

/// Cancelling crosstalk in the bass rings both ways.
constexpr double kLeadSeconds = 0.012;
constexpr double kWholeSeconds = 0.032;
constexpr double kLongestBlockSeconds = 0.0035;
constexpr double kWidestBinHertz = 24;
/// Where both ears hear the real loudspeakers weakly, no more than 6 dB is made up.
constexpr double kLeastPower = 0.25;

/// With time zero at the lead.
std::vector<HeadSpectra::Ears> spectrum_of(EarResponses& head, const Loudspeaker& speaker,
                                           RealFft& fft, std::size_t bins) {
  const AudioBuffer& responses = head.from(direction_of(speaker));
  AudioBuffer padded(1, fft.size());
  Spectra spectrum(1, fft.bins());
  std::vector<HeadSpectra::Ears> gains(bins);
  for (const std::size_t ear : {0, 1}) {
    for (std::size_t i = 0; i < responses.frames(); ++i)
      padded[0][(i - head.lead()) & (fft.size() - 1)] = responses[ear][i];
    fft.forward(padded[0], spectrum[0]);
    for (std::size_t k = 0; k < bins; ++k) gains[k][ear] = spectrum[0][k];
  }
  return gains;
}

}  // namespace

CrosstalkCanceller CrosstalkCanceller::design(EarResponses head, const Layout& pair, int rate) {
  RealFft fft(std::bit_ceil(static_cast<std::size_t>(rate / kWidestBinHertz)));
  EarFilters filters{{0, 1}, rate / static_cast<double>(fft.size()), {}};
  const std::size_t bins = fft.bins();
  const auto first = spectrum_of(head, pair[0], fft, bins);
  const auto second = spectrum_of(head, pair[1], fft, bins);
  for (std::size_t k = 0; k < bins; ++k) {
    double power = 0;
    for (const std::size_t ear : {0, 1})
      power += (std::norm(first[k][ear]) + std::norm(second[k][ear])) / 2;
    const double gain = 1 / std::sqrt(std::max(power, kLeastPower));
    filters.gains.push_back({HeadSpectra::Ears{gain, 0}, HeadSpectra::Ears{0, gain}});
  }
  filters.cancel_crosstalk(first, second);

  const auto [paths, lead] = filters.paths(rate, kLeadSeconds, kWholeSeconds);
  FeedGains gains(EarResponses::frames_at(rate) / 2 + 1);
  for (std::size_t k = 0; k < gains.size(); ++k) {
    const std::size_t fine = k * fft.size() / EarResponses::frames_at(rate);
    for (const std::size_t ear : {0, 1}) {
      for (const std::size_t side : {0, 1}) gains[k][side][ear] = filters.gains[fine][ear][side];
    }
  }
  return {{paths, std::bit_floor(frames_in(kLongestBlockSeconds, rate))}, lead, gains};
}

}  // namespace soundstage
