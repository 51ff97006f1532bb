#include "filters/delay_plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/units.h"

namespace soundstage {
namespace {

/// Where coherence and precedence are heard.
constexpr double kLowestHertz = 178;
constexpr double kHighestHertz = 18000;
/// Two channels that change places are coherent for as long as they pass each other.
constexpr double kChangeOctaves = 0.06;

/// A pair takes the one with the smoothest mono sum.
constexpr int kPairCandidates = 24;

/// The head of the queue is late enough to be unrelated to the plain input too.
double head_seconds(double hertz) {
  return std::clamp(4.3 / hertz, DelayPlan::kShortestSeconds, 0.015);
}

/// Roughly, of signals that far apart in a third of an octave, to an ear that allows a millisecond.
double coherence(double seconds_apart, double hertz) {
  const double phase = kPi * 0.23 * hertz * std::max(0.0, seconds_apart - 0.001);
  return 1 / std::sqrt(1 + square(phase) * square(phase) / (3 + square(phase)));
}

}  // namespace

DelayPlan::DelayPlan(std::size_t channels, std::uint64_t seed) : channels_(channels) {
  Random random(seed);
  draw(random);
  if (channels > 2) {
    shuffle_queues(random);
    return;
  }
  balance_pair();
  double least = mono_ripple();
  for (int turn = 1; turn < kPairCandidates; ++turn) {
    DelayPlan candidate = *this;
    candidate.draw(random);
    candidate.balance_pair();
    const double ripple = candidate.mono_ripple();
    if (ripple < least) *this = std::move(candidate);
    least = std::min(least, ripple);
  }
}

void DelayPlan::draw(Random& random) {
  places_.clear();
  cycles_ = random.between(9, 10);
  stretch_octaves_ = random.between(0.95, 1.15) * (channels_ > 8 ? 0.6 : 1);
  first_octave_ = 4;
  std::vector<double> queue(channels_);
  std::iota(queue.begin(), queue.end(), 0);
  if (random.below(2) == 1) std::reverse(queue.begin(), queue.end());
  while (middle_hertz(places_.size()) < 4 * kHighestHertz) {
    places_.push_back(queue);
    std::reverse(queue.begin(), queue.end());
  }
}

double DelayPlan::middle_hertz(std::size_t stretch) const {
  return std::exp2(first_octave_ + (static_cast<double>(stretch) + 0.5) * stretch_octaves_);
}

double DelayPlan::spacing_seconds(double hertz) const {
  const double room = (kLongestSeconds - head_seconds(hertz)) / static_cast<double>(channels_ - 1);
  return std::min(std::max(cycles_ / hertz, 0.003), room);
}

double DelayPlan::seconds(std::size_t channel, double hertz) const {
  const double along = std::clamp((std::log2(hertz) - first_octave_) / stretch_octaves_, 0.0,
                                  static_cast<double>(places_.size()) - 1.001);
  const auto stretch = static_cast<std::size_t>(along);
  const double changed =
      ramp(along - static_cast<double>(stretch), 1 - kChangeOctaves / stretch_octaves_, 1);
  const double place = std::lerp(places_[stretch][channel], places_[stretch + 1][channel], changed);
  return head_seconds(hertz) + place * spacing_seconds(hertz);
}

/// A pair simply takes turns. Moving the turns by a whole stretch reverses the mean lead, so
/// somewhere on the way it is zero.
void DelayPlan::balance_pair() {
  const auto left_leads = [this] {
    double lead = 0;
    for (double hertz = kLowestHertz; hertz < kHighestHertz; hertz *= 1.01)
      lead += seconds(1, hertz) - seconds(0, hertz);
    return lead > 0;
  };
  const bool at_first = left_leads();
  for (double step = stretch_octaves_ / 2; step > 0.001; step /= 2) {
    first_octave_ += left_leads() == at_first ? step : -step;
  }
}

/// How far the power of a pair's sum varies among third octaves, placed every twelfth, from 100 Hz
/// to 4 kHz. Higher bands hold so many of the comb's teeth that they average out.
double DelayPlan::mono_ripple() const {
  constexpr std::size_t kStepsInTwelfth = 24;
  constexpr double kStep = 0.06 / kStepsInTwelfth;
  std::vector<double> sums{0};
  double phase = 0;
  for (double hertz = 1; hertz < 4500;) {
    const double step = std::max(kStep * hertz, hertz < 89 ? 1.0 : 0.0);
    phase += 2 * kPi * step * (seconds(1, hertz + step / 2) - seconds(0, hertz + step / 2));
    hertz += step;
    if (hertz > 89) sums.push_back(sums.back() + std::cos(phase));
  }
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (std::size_t end = 4 * kStepsInTwelfth; end < sums.size(); end += kStepsInTwelfth) {
    lowest = std::min(lowest, sums[end] - sums[end - 4 * kStepsInTwelfth]);
    highest = std::max(highest, sums[end] - sums[end - 4 * kStepsInTwelfth]);
  }
  return highest - lowest;
}

/// From the bottom up, each queue is improved by exchanges: it parts the pairs that have been most
/// alike so far, and sends the channels that have led to the back.
void DelayPlan::shuffle_queues(Random& random) {
  const double middle = static_cast<double>(channels_ - 1) / 2;
  std::vector<double> alike(channels_ * channels_);
  std::vector<double> lag(channels_);
  for (std::size_t stretch = 0; stretch < places_.size(); ++stretch) {
    const double hertz = middle_hertz(stretch);
    if (hertz < kLowestHertz / 1.5) continue;
    std::vector<double>& queue = places_[stretch];
    for (std::size_t c = channels_; c > 1; --c) std::swap(queue[c - 1], queue[random.below(c)]);
    const double spacing = spacing_seconds(hertz);
    const auto alike_after = [&](std::size_t a, std::size_t b) {
      return alike[a * channels_ + b] + coherence(std::abs(queue[a] - queue[b]) * spacing, hertz);
    };
    const auto lag_after = [&](std::size_t c) {
      return lag[c] + (queue[c] - middle) * spacing / kLongestSeconds;
    };
    const auto cost_of = [&](std::size_t c) {
      double cost = 4 * square(lag_after(c));
      for (std::size_t other = 0; other < channels_; ++other)
        cost += other == c ? 0 : square(square(alike_after(c, other)));
      return cost;
    };
    for (std::size_t turn = 0; turn < 40 * channels_; ++turn) {
      const std::size_t a = random.below(channels_);
      const std::size_t b = random.below(channels_);
      const double before = cost_of(a) + cost_of(b);
      std::swap(queue[a], queue[b]);
      if (cost_of(a) + cost_of(b) > before) std::swap(queue[a], queue[b]);
    }
    for (std::size_t a = 0; a < channels_; ++a) {
      lag[a] = lag_after(a);
      for (std::size_t b = 0; b < channels_; ++b) alike[a * channels_ + b] = alike_after(a, b);
    }
  }
}

}  // namespace soundstage
