#include "filters/allpass_chain.h"

#include <cmath>

#include "design/units.h"

namespace soundstage {
namespace {

/// So that a kernel needs no tail, whatever its vectors' width.
std::size_t padded(std::size_t lanes, std::size_t vectors_at_once) {
  const std::size_t step = vectors_at_once * AudioBuffer::kMargin;
  return (lanes + step - 1) / step * step;
}

/// Each section is a rotation, so that all states have the scale of the signal.
double run_frame(const std::vector<double>& poles, std::vector<double>& states, double x) {
  for (std::size_t s = 0; s < poles.size(); ++s) {
    const double through = std::sqrt(1 - square(poles[s]));
    const double y = through * states[s] - poles[s] * x;
    states[s] = through * x + poles[s] * states[s];
    x = y;
  }
  return x;
}

}  // namespace

LaneChains::LaneChains(const std::vector<double>& poles, std::size_t copies, std::size_t channels)
    : signals(2, (poles.size() / 2 + 2) * copies * padded(channels, 1)) {
  const std::size_t upper_half = (poles.size() + 1) / 2;
  for (std::size_t s = upper_half; s < poles.size(); ++s) {
    const double low = poles[s - upper_half];
    couples.push_back({static_cast<float>(low + poles[s]), static_cast<float>(low * poles[s])});
  }
  if (poles.size() % 2 == 1) odd_pole = static_cast<float>(poles[upper_half - 1]);
}

BlockChain::BlockChain(const std::vector<double>& poles)
    : matrix(kFrames + poles.size(), padded(kFrames + poles.size(), 2)),
      signals(2, 2 * matrix.frames()) {
  for (std::size_t from = 0; from < matrix.channels(); ++from) {
    std::vector<double> states(poles.size());
    if (from >= kFrames) states[from - kFrames] = 1;
    for (std::size_t i = 0; i < kFrames; ++i) {
      const double y = run_frame(poles, states, i == from ? 1 : 0);
      if (from == 0) response[i] = static_cast<float>(y);
    }
    for (std::size_t s = 0; s < states.size(); ++s)
      matrix[from][kFrames + s] = static_cast<float>(states[s]);
    for (std::size_t i = 0; i < kFrames; ++i)
      matrix[from][i] = static_cast<float>(run_frame(poles, states, 0));
  }
}

}  // namespace soundstage
