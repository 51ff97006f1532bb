#include "effects/downmix/power_keeper.h"

#include <algorithm>

#include "core/kernels.h"

namespace soundstage {
namespace {

std::size_t sources_of(const Matrix& reach, std::size_t bus) {
  const auto row = reach.values().subspan(bus * reach.columns(), reach.columns());
  return std::ranges::count_if(row, [](double gain) { return gain != 0; });
}

}  // namespace

PowerKeeper::PowerKeeper(const FoldGains& gains, const std::optional<Pair>& encoded, int rate)
    : fold_(gains),
      window_(usual_window(rate)),
      bins_(window_ / 2 + 1),
      groups_(groups_of(gains.now(), encoded, bins_)),
      gains_(gains.now()),
      corrections_(1, bins_) {}

std::vector<PowerKeeper::Group> PowerKeeper::groups_of(const Matrix& reach,
                                                       const std::optional<Pair>& encoded,
                                                       std::size_t bins) {
  std::vector<Group> groups;
  if (encoded) {
    const auto [left, right] = *encoded;
    groups.push_back({{left, right, reach.rows() - 2, reach.rows() - 1}, {4, bins}});
    return groups;
  }
  for (std::size_t bus = 0; bus < reach.rows(); ++bus) {
    if (sources_of(reach, bus) > 1) groups.push_back({{bus}, {4, bins}});
  }
  return groups;
}

keeping::Powers PowerKeeper::powers_of(Group& group, std::size_t frame) {
  return {group.powers[2 * frame], group.powers[2 * frame + 1]};
}

void PowerKeeper::restart() noexcept {
  for (Group& group : groups_) group.powers.clear();
  std::ranges::copy(fold_.now().values(), gains_.values().begin());
}

void PowerKeeper::process(SpectralFrame& frame) noexcept {
  newest_ = 1 - newest_;
  mix_spectra(frame);
  for (Group& group : groups_) correct(group, frame);
  std::ranges::copy(fold_.now().values(), gains_.values().begin());
}

void PowerKeeper::mix_spectra(SpectralFrame& frame) {
  for (Group& group : groups_) {
    silence(group.powers.view().select(2 * newest_, 2));
    for (const std::size_t row : group.buses) {
      const Spectrum sum = bus(frame, row);
      for (std::size_t c = 0; c < gains_.columns(); ++c) {
        const auto gain = static_cast<float>(gains_(row, c));
        if (gain == 0) continue;
        const Spectrum input = frame.read(c);
        kernels::accumulate(input.re, {gain}, sum.re, bins_);
        kernels::accumulate(input.im, {gain}, sum.im, bins_);
        keeping::add_power(input, gain * gain, powers_of(group, newest_).wanted, bins_);
      }
    }
  }
}

void PowerKeeper::correct(Group& group, SpectralFrame& frame) {
  const keeping::Powers now = powers_of(group, newest_);
  const auto member = [&](std::size_t i) { return bus(frame, group.buses[i]); };
  if (group.buses.size() == 1) {
    keeping::add_power(member(0), 1, now.mixed, bins_);
  } else {
    keeping::add_joint_power(member(0), member(2), now.mixed, bins_);
    keeping::add_joint_power(member(1), member(3), now.mixed, bins_);
  }
  keeping::find_corrections(now, powers_of(group, 1 - newest_), corrections_[0], bins_);
  for (std::size_t i = 0; i < group.buses.size(); ++i) {
    for (float* const part : {member(i).re, member(i).im})
      kernels::multiply(part, corrections_[0], part, bins_);
  }
}

}  // namespace soundstage
