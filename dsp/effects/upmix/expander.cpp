#include "effects/upmix/expander.h"

#include <algorithm>
#include <cmath>

#include "core/routing.h"
#include "core/units.h"
#include "effects/upmix/placement.h"

namespace soundstage {
namespace {

/// Loudspeakers that play the same ambience stand close together, so they must differ well.
constexpr std::size_t kDiffuserSections = 5;

/// Shares of a pair's ambience.
struct Shares {
  double around;
  double above;
};

/// A surround pair shares what does not go above evenly with the spare loudspeakers beside it.
Shares shares_of(const PairPlan& plan, double surround, double height) {
  const double above = plan.above.empty() ? 0 : height;
  const auto spare = static_cast<double>(plan.around.size());
  if (!plan.in_front) return {(1 - above) * spare / (spare + 2), above};
  const double around = spare > 0 ? surround : 0;
  const double both = std::max(1.0, around + above);
  return {around / both, above / both};
}

}  // namespace

Expander::Expander(const UpmixSettings& settings, const Format& format, const Matrix& routing,
                   std::size_t window_frames)
    : rate_(format.rate), exact_downmix_(settings.exact_downmix), routing_(routing) {
  std::vector<PairPlan> plans;
  if (settings.expand) plans = plan_expansion(format.input, format.output, routing);
  for (PairPlan& plan : plans) {
    const VariableDelay delay(frames_in(UpmixSettings::kSurroundDelayMs.max / 1000, rate_), rate_);
    pairs_.push_back({std::move(plan),
                      window_frames > 0 ? make_spectral_splitter(window_frames, rate_)
                                        : make_broadband_splitter(rate_),
                      {delay, delay}});
    for (const bool above : {false, true}) add_feeds(pairs_.size() - 1, above, format.output);
  }
  if (!exact_downmix_)
    diffusers_ = AllpassCascade::design(feeds_.size(), kDiffuserSections, 0, rate_);
  signals_ = AudioBuffer(signal_of(diffusers_.size()), kBlockFrames);
  gains_ = cancelled_ = Matrix(format.output.size(), signals_.channels());
  if (exact_downmix_ && !pairs_.empty()) canceller_ = fold_down_canceller(format.output);
}

void Expander::add_feeds(std::size_t pair, bool above, const Layout& output) {
  const PairPlan& plan = pairs_[pair].plan;
  for (const std::size_t side : {0, 1}) {
    for (const auto& [channel, gain] : share_side(side, above ? plan.above : plan.around, output))
      feeds_.push_back({pair, side, channel, above, gain});
  }
}

void Expander::set_delay(double seconds) {
  for (Pair& pair : pairs_) {
    for (VariableDelay& delay : pair.delays) delay.aim(frames_in(seconds, rate_));
  }
}

void Expander::set_shares(double surround, double height) {
  if (pairs_.empty()) return;
  gains_.clear();
  for (std::size_t p = 0; p < pairs_.size(); ++p) {
    const PairPlan& plan = pairs_[p].plan;
    const Shares shares = shares_of(plan, surround, height);
    pairs_[p].request = {static_cast<float>(std::min(1.0, shares.around + shares.above)),
                         !plan.behind.empty()};
    place_parts(p);
  }
  for (std::size_t f = 0; f < feeds_.size(); ++f) {
    const Feed& feed = feeds_[f];
    const PairPlan& plan = pairs_[feed.pair].plan;
    const Shares shares = shares_of(plan, surround, height);
    const double gain = feed.gain * std::sqrt(feed.above ? shares.above : shares.around);
    const std::size_t signal =
        exact_downmix_ ? part_of(feed.pair, PairSplitter::kAmbience + feed.side) : signal_of(f);
    gains_(feed.channel, signal) = gain;
    if (exact_downmix_) add_at_source(plan.channels[feed.side], signal, -gain);
  }
  // What a loudspeaker folds down differently from its source is made up for in front.
  if (exact_downmix_) multiply(canceller_, gains_, cancelled_);
}

void Expander::place_parts(std::size_t pair) {
  const PairPlan& plan = pairs_[pair].plan;
  const std::size_t common = part_of(pair, PairSplitter::kCommon);
  for (const std::size_t c : plan.behind) gains_(c, common) = 1 / std::sqrt(plan.behind.size());
  for (const std::size_t side : {0, 1}) {
    if (exact_downmix_) {
      if (!plan.behind.empty()) add_at_source(plan.channels[side], common, -kRootHalf);
    } else {
      add_at_source(plan.channels[side], part_of(pair, PairSplitter::kTaken + side), -1);
    }
  }
}

void Expander::add_at_source(std::size_t channel, std::size_t signal, double gain) {
  for (std::size_t row = 0; row < gains_.rows(); ++row) {
    gains_(row, signal) += gain * routing_(row, channel);
  }
}

bool Expander::tick() {
  bool awake = false;
  for (Pair& pair : pairs_) awake |= pair.splitter->tick(pair.request);
  return awake;
}

Input Expander::process(Input in) {
  const std::size_t frames = in.frames();
  const Output signals = signals_.view(frames);
  std::size_t f = 0;
  for (std::size_t p = 0; p < pairs_.size(); ++p) {
    Pair& pair = pairs_[p];
    const std::array<const float*, 2> source{in[pair.plan.channels[0]], in[pair.plan.channels[1]]};
    const Output parts = signals.select(part_of(p, 0), PairSplitter::kParts);
    pair.splitter->process({source.data(), 2, frames}, parts);
    if (exact_downmix_) continue;

    std::array<const float*, 2> delayed{};
    for (const std::size_t side : {0, 1}) {
      float* const ambience = parts[PairSplitter::kAmbience + side];
      delayed[side] = pair.delays[side].process(ambience, ambience, frames);
    }
    for (; f < feeds_.size() && feeds_[f].pair == p; ++f) {
      diffusers_[f].process(delayed[feeds_[f].side], signals[signal_of(f)], frames);
    }
  }
  return signals;
}

void Expander::reset() {
  for (Pair& pair : pairs_) {
    pair.splitter->restart(pair.request);
    for (VariableDelay& delay : pair.delays) delay.reset();
  }
  for (AllpassCascade& diffuser : diffusers_) diffuser.reset();
}

}  // namespace soundstage
