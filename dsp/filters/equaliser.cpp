#include "filters/equaliser.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "design/validation.h"
#include "filters/section_response.h"

namespace soundstage {
namespace {

constexpr std::size_t kMostFilters = 128;
constexpr double kMostBoostDb = 60;
constexpr double kLongestDelaySeconds = 1;

/// The most that any first few of the sections give, at either end and at each one's corner.
double boost_db(const std::vector<Section>& cascade, double gain_db) {
  std::vector<double> places{1e-6, 1e6};
  for (const Section& section : cascade) places.push_back(section.corner);
  double most = gain_db;
  for (const double warped : places) {
    double sum = gain_db;
    for (const Section& section : cascade) {
      sum += 10 * std::log10(std::norm(response_of(section, warped)));
      most = std::max(most, sum);
    }
  }
  return most;
}

std::vector<Section> cascade_of(const ChannelEq& eq, std::size_t channel, int rate) {
  const auto too_much = [channel](const auto&... what) {
    refuse("the equaliser gives channel ", channel + 1, what...);
  };
  if (eq.filters.size() > kMostFilters)
    too_much(" ", eq.filters.size(), " filters, but the limit is ", kMostFilters);
  if (eq.delay_seconds > kLongestDelaySeconds)
    too_much(" a delay of ", eq.delay_seconds, " s, but the limit is ", kLongestDelaySeconds, " s");

  std::vector<Section> cascade;
  for (const EqFilter& filter : eq.filters) {
    if (!filter.has_gain() || filter.gain_db != 0) cascade.push_back(filter.section(rate));
  }
  if (const double db = boost_db(cascade, eq.gain_db); db > kMostBoostDb)
    too_much(" a boost of ", std::round(db), " dB, but the limit is ", kMostBoostDb, " dB");
  return cascade;
}

}  // namespace

Section EqFilter::section(int rate) const {
  const auto warp = [rate](double at) { return std::tan(kPi * std::min(at / rate, 0.4999)); };
  const double corner = warp(hertz);
  const double damping = 1 / q;
  const double a = amplitude_from_db(gain_db / 2);
  const Section filter = [&]() -> Section {
    switch (kind) {
      case Kind::kPeak:
        return {corner, damping / a, 1, damping * a, 1};
      case Kind::kLowShelf:
        return {corner / std::sqrt(a), damping, 1, damping * a, a * a};
      case Kind::kHighShelf:
        return {corner * std::sqrt(a), damping, a * a, damping * a, 1};
      case Kind::kAllPass:
        return Section::allpass(corner, damping);
      case Kind::kLowPass:
        return Section::lowpass(corner, damping);
      case Kind::kHighPass:
        return Section::highpass(corner, damping);
      case Kind::kBandPass:
        return Section::bandpass(corner, damping);
      case Kind::kNotch:
        return {corner, damping, 1, 0, 1};
      case Kind::kFirstOrderLowPass:
        return Section::first_order_lowpass(corner);
      case Kind::kFirstOrderHighPass:
        return Section::first_order_highpass(corner);
      case Kind::kLinkwitzTransform:
        break;
    }
    const double ratio = corner / warp(target_hertz);
    return {warp(target_hertz), 1 / target_q, 1, damping * ratio, square(ratio)};
  }();
  return 2 * hertz < rate ? filter : Section{}.scaled(filter.low);
}

Equaliser::Equaliser(const std::vector<ChannelEq>& channels, int rate) {
  std::vector<std::vector<Section>> cascades;
  std::size_t longest = 0;
  for (std::size_t c = 0; c < channels.size(); ++c) {
    const ChannelEq& eq = channels[c];
    longest = std::max(longest, cascades.emplace_back(cascade_of(eq, c, rate)).size());
    if (eq.gain_db == 0 && eq.delay_seconds == 0) continue;
    trims_.push_back({c, static_cast<float>(amplitude_from_db(eq.gain_db)),
                      History(frames_in(eq.delay_seconds, rate))});
  }
  if (longest == 0) return;
  FilterBank& bank = bank_.emplace(channels.size(), longest);
  for (std::size_t c = 0; c < channels.size(); ++c) {
    for (std::size_t s = 0; s < cascades[c].size(); ++s) bank.set(c, s, cascades[c][s]);
  }
}

void Equaliser::process(Output audio) {
  for (Trim& trim : trims_) {
    float* const samples = audio[trim.channel];
    if (trim.delay.depth() != 0) trim.delay.delay(samples, samples, audio.frames());
    kernels::scale(samples, {trim.gain}, samples, audio.frames());
  }
  if (bank_) bank_->process(audio, audio);
}

void Equaliser::reset() {
  for (Trim& trim : trims_) trim.delay.reset();
  if (bank_) bank_->reset();
}

}  // namespace soundstage
