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

PowerKeeper::PowerKeeper(std::size_t window_frames, const Matrix& reach,
                         const std::optional<Pair>& encoded)
    : stft_(window_frames, reach.columns(), reach.rows()),
      groups_(groups_of(reach, encoded, stft_.bins())),
      gains_(reach),
      input_(1, stft_.bins()),
      buses_(reach.rows(), stft_.bins()),
      corrections_(1, stft_.bins()),
      difference_(reach.rows(), kBlockFrames),
      plain_(reach.rows(), window_frames) {}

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

void PowerKeeper::process(Input in, const Matrix& gains, Output buses) {
  const Output difference = difference_.view(in.frames());
  stft_.process(in, difference, [&] {
    begin_frame();
    mix_spectra();
    for (Group& group : groups_) correct(group);
    std::ranges::copy(gains.values(), gains_.values().begin());
  });
  copy(plain_.process(buses), buses);
  for (const Group& group : groups_) {
    for (const std::size_t bus : group.buses) add(difference.select(bus, 1), buses.select(bus, 1));
  }
}

void PowerKeeper::reset(const Matrix& gains) {
  stft_.reset();
  plain_.reset();
  for (Group& group : groups_) group.powers.clear();
  std::ranges::copy(gains.values(), gains_.values().begin());
}

void PowerKeeper::begin_frame() {
  newest_ = 1 - newest_;
  buses_.clear();
  for (Group& group : groups_) silence(group.powers.view().select(2 * newest_, 2));
}

void PowerKeeper::mix_spectra() {
  const Spectrum input = input_[0];
  for (std::size_t c = 0; c < gains_.columns(); ++c) {
    bool analysed = false;
    for (Group& group : groups_) {
      for (const std::size_t bus : group.buses) {
        const auto gain = static_cast<float>(gains_(bus, c));
        if (gain == 0) continue;
        if (!analysed) stft_.analyse(c, input);
        analysed = true;
        kernels::accumulate(input.re, {gain}, buses_[bus].re, stft_.bins());
        kernels::accumulate(input.im, {gain}, buses_[bus].im, stft_.bins());
        keeping::add_power(input, gain * gain, powers_of(group, newest_).wanted, stft_.bins());
      }
    }
  }
}

void PowerKeeper::correct(Group& group) {
  const keeping::Powers now = powers_of(group, newest_);
  const std::vector<std::size_t>& members = group.buses;
  if (members.size() == 1) {
    keeping::add_power(buses_[members[0]], 1, now.mixed, stft_.bins());
  } else {
    keeping::add_joint_power(buses_[members[0]], buses_[members[2]], now.mixed, stft_.bins());
    keeping::add_joint_power(buses_[members[1]], buses_[members[3]], now.mixed, stft_.bins());
  }
  keeping::find_corrections(now, powers_of(group, 1 - newest_), corrections_[0], stft_.bins());
  for (const std::size_t bus : members) {
    const Spectrum spectrum = buses_[bus];
    kernels::multiply(spectrum.re, corrections_[0], spectrum.re, stft_.bins());
    kernels::multiply(spectrum.im, corrections_[0], spectrum.im, stft_.bins());
    stft_.synthesise(bus, spectrum);
  }
}

}  // namespace soundstage
