#include "effects/downmix/surround_encoder.h"

#include <cmath>

#include "design/routing.h"
#include "design/units.h"

namespace soundstage {
namespace {

/// The share of a surround's power that Pro Logic II puts on its own side: gains of 0.87 and 0.49.
constexpr double kOwnSideShare = 19.0 / 25;

Matrix leading_gains(SurroundEncoding encoding, const Layout& input) {
  const double lean = encoding == SurroundEncoding::kProLogic2 ? kOwnSideShare - 0.5 : 0;
  Matrix gains(2, input.size());
  for (std::size_t c = 0; c < input.size(); ++c) {
    if (!is_behind(input[c])) continue;
    const double left_share = 0.5 + lean * side_of(input[c]);
    const double gain = zone_of(input[c]) == Zone::kSurround ? kRoot2 : 1;
    gains(0, c) = -gain * std::sqrt(left_share);
    gains(1, c) = gain * std::sqrt(1 - left_share);
  }
  return gains;
}

Matrix joining_gains(const Layout& output) {
  const Pair pair = pair_of(output).value();
  const std::size_t outputs = output.size();
  ComplexGains gains(outputs, ComplexGains::value_type(outputs + pair.size()));
  for (std::size_t c = 0; c < outputs; ++c) gains[c][c] = 1;
  for (std::size_t side = 0; side < pair.size(); ++side) gains[pair[side]][outputs + side] = {0, 1};
  return QuadratureNetwork::real_form(gains);
}

}  // namespace

std::optional<Pair> pair_of(const Layout& layout) {
  const std::vector<std::size_t> front = channels_in(layout, Zone::kFront);
  if (full_range_count(layout) != 2 || front.size() != 2) return std::nullopt;
  if (side_of(layout[front[0]]) != 1 || side_of(layout[front[1]]) != -1) return std::nullopt;
  return Pair{front[0], front[1]};
}

SurroundEncoder::SurroundEncoder(const Format& format)
    : Remix(format.output.size()),
      network_(format.output.size() + 2, format.rate),
      join_(joining_gains(format.output)) {}

EncodingMatrix::EncodingMatrix(SurroundEncoding encoding, const Format& format)
    : pair_(pair_of(format.output).value()), leading_(leading_gains(encoding, format.input)) {}

void EncodingMatrix::encode(const Fold& fold, const FoldLevels& levels, Matrix& gains) const {
  const std::size_t first_leading = gains.rows() - pair_.size();
  for (std::size_t c = 0; c < leading_.columns(); ++c) {
    if (leading_(0, c) == 0) continue;
    for (std::size_t side = 0; side < pair_.size(); ++side) {
      gains(pair_[side], c) = 0;
      gains(first_leading + side, c) = fold.level_of(c, levels) * leading_(side, c);
    }
  }
}

}  // namespace soundstage
