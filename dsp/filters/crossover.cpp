#include "filters/crossover.h"

#include "core/control_clock.h"

namespace soundstage {
namespace {

std::vector<bool> keepers_of(const Matrix& gains) {
  std::vector<bool> keeps(gains.rows());
  for (std::size_t c = 0; c < gains.rows(); ++c) keeps[c] = gains(c, c) == 1;
  return keeps;
}

}  // namespace

Crossover::Crossover(const Matrix& low_gains, int rate)
    : rate_(rate),
      keeps_low_(keepers_of(low_gains)),
      receivers_(receivers_of(low_gains)),
      sends_(receivers_.size(), low_gains.columns()),
      gatherer_(receivers_.size(), low_gains.columns()),
      received_(receivers_.size(), kBlockFrames),
      bank_(low_gains.rows() + receivers_.size(), 2),
      from_(low_gains.rows() + receivers_.size()),
      to_(from_.size()) {
  for (std::size_t r = 0; r < receivers_.size(); ++r)
    from_[low_gains.rows() + r] = to_[low_gains.rows() + r] = received_[r];
  glide_to(low_gains, 0);
}

double Crossover::sent(const Matrix& low_gains, std::size_t to, std::size_t from) const {
  return to == from && keeps_low_[to] ? 0 : low_gains(to, from);
}

std::vector<std::size_t> Crossover::receivers_of(const Matrix& low_gains) const {
  std::vector<std::size_t> receivers;
  for (std::size_t to = 0; to < low_gains.rows(); ++to) {
    bool receives = false;
    for (std::size_t from = 0; from < low_gains.columns(); ++from)
      receives |= sent(low_gains, to, from) != 0;
    if (receives) receivers.push_back(to);
  }
  return receivers;
}

void Crossover::glide_to(const Matrix& low_gains, std::size_t frames) {
  for (std::size_t r = 0; r < receivers_.size(); ++r) {
    for (std::size_t from = 0; from < low_gains.columns(); ++from)
      sends_(r, from) = sent(low_gains, receivers_[r], from);
  }
  gatherer_.glide_to(sends_, frames);
}

void Crossover::tune(double hertz) {
  const double corner = Section::warp(hertz, rate_);
  const Section low = Section::lowpass(corner, Section::kButterworth);
  const Section high = Section::highpass(corner, Section::kButterworth);
  const Section all = Section::allpass(corner, Section::kButterworth);
  for (std::size_t c = 0; c < keeps_low_.size(); ++c)
    bank_.set(c, {keeps_low_[c] ? all : high, keeps_low_[c] ? Section{} : high});
  for (std::size_t lane = keeps_low_.size(); lane < to_.size(); ++lane) bank_.set(lane, {low, low});
}

void Crossover::process(Input in, Output out) {
  const Output received = received_.view(in.frames());
  gatherer_.process(in, received);
  for (std::size_t c = 0; c < in.channels(); ++c) {
    from_[c] = in[c];
    to_[c] = out[c];
  }
  bank_.process({from_.data(), from_.size(), in.frames()}, {to_.data(), to_.size(), in.frames()});
  for (std::size_t r = 0; r < receivers_.size(); ++r)
    add(received.select(r, 1), out.select(receivers_[r], 1));
}

}  // namespace soundstage
