#include "design/fold.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "design/routing.h"
#include "design/units.h"

namespace soundstage {
namespace {

/// Reads from route()'s gains what becomes of each channel.
class Routes {
 public:
  Routes(const Layout& from, const Layout& to)
      : from_(from), to_(to), gains_(route(from, to)), stage_(main_fronts(to)) {}

  /// The level that applies to a channel, if any.
  double FoldLevels::*level(std::size_t channel) const {
    const Loudspeaker& source = from_[channel];
    switch (zone_of(source)) {
      case Zone::kFront:
        return side_of(source) == 0 && centre_is_folded(channel) ? &FoldLevels::centre : nullptr;
      case Zone::kSurround:
        return keeps_a_loudspeaker(channel) ? nullptr : &FoldLevels::surround;
      case Zone::kHeight:
      case Zone::kFloor:
        return keeps_a_loudspeaker(channel) ? nullptr : &FoldLevels::height;
      case Zone::kLfe:
        return largest_gain(channel) == 0 ? &FoldLevels::lfe : nullptr;
    }
    return nullptr;
  }

  /// The gain from a channel to a loudspeaker, at a level of 1.
  double unit_gain(std::size_t output, std::size_t channel) const {
    if (level(channel) == nullptr) return gains_(output, channel);
    if (from_[channel].is_lfe())
      return takes_bass(output) ? 1 / std::sqrt(channels_in(from_, Zone::kLfe).size()) : 0;
    return gains_(output, channel) / largest_gain(channel) * offset(output, from_[channel]);
  }

 private:
  double largest_gain(std::size_t channel) const {
    double largest = 0;
    for (std::size_t output = 0; output < to_.size(); ++output)
      largest = std::max(largest, gains_(output, channel));
    return largest;
  }

  /// A single front loudspeaker is no more the centre's than it is left's or right's.
  bool centre_is_folded(std::size_t channel) const {
    const bool shared = stage_.size() == 1 && channels_in(from_, Zone::kFront).size() > 1;
    return shared || largest_gain(channel) < 1;
  }

  bool keeps_a_loudspeaker(std::size_t channel) const {
    return std::ranges::any_of(channels_in(to_, zone_of(from_[channel])),
                               [&](std::size_t output) { return keeper_of(output) == channel; });
  }

  /// The nearest channel of a loudspeaker's own zone that comes to it whole.
  std::optional<std::size_t> keeper_of(std::size_t output) const {
    const auto angle = [&](std::size_t c) { return angle_between(from_[c], to_[output]); };
    std::optional<std::size_t> nearest;
    for (const std::size_t c : channels_in(from_, zone_of(to_[output]))) {
      if (gains_(output, c) == 1 && (!nearest || angle(c) < angle(*nearest))) nearest = c;
    }
    return nearest;
  }

  bool takes_bass(std::size_t output) const {
    return stage_.empty() || output == stage_.front() || output == stage_.back();
  }

  /// Where the published gains are not the level itself.
  double offset(std::size_t output, const Loudspeaker& source) const {
    if (zone_of(to_[output]) != Zone::kFront) return 1;
    if (stage_.size() > 1) return side_of(source) == 0 && is_behind(source) ? kRootHalf : 1;
    if (side_of(source) != 0) return kRootHalf;
    return zone_of(source) == Zone::kFront ? kRoot2 : 1;
  }

  const Layout& from_;
  const Layout& to_;
  Matrix gains_;
  std::vector<std::size_t> stage_;
};

}  // namespace

Fold::Fold(const Layout& from, const Layout& to) : unit_gains_(to.size(), from.size()) {
  const Routes routes(from, to);
  for (std::size_t c = 0; c < from.size(); ++c) {
    level_.push_back(routes.level(c));
    for (std::size_t output = 0; output < to.size(); ++output)
      unit_gains_(output, c) = routes.unit_gain(output, c);
  }
}

void Fold::write_gains(const FoldLevels& levels, Matrix& gains) const {
  for (std::size_t c = 0; c < unit_gains_.columns(); ++c) {
    const double level = level_of(c, levels);
    for (std::size_t output = 0; output < unit_gains_.rows(); ++output)
      gains(output, c) = level * unit_gains_(output, c);
  }
}

}  // namespace soundstage
