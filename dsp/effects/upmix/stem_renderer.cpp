#include "effects/upmix/stem_renderer.h"

#include <array>
#include <cmath>

#include "core/units.h"
#include "effects/upmix/placement.h"

namespace soundstage {
namespace {

/// Enough to part the loudspeakers, given that the ambience is noise-like already.
constexpr std::size_t kDiffuserSections = 3;

}  // namespace

std::vector<StemRenderer::Feed> StemRenderer::plan_feeds(const Layout& output) {
  std::vector<Feed> feeds;
  for (const Zone zone : {Zone::kSurround, Zone::kHeight}) {
    const auto channels = zone == Zone::kHeight ? ambience_layers(output) : ambience_around(output);
    for (const std::size_t side : {0, 1}) {
      for (const auto& [channel, gain] : share_side(side, channels, output))
        feeds.push_back({side, channel, zone, gain});
    }
  }
  return feeds;
}

StemRenderer::StemRenderer(const Layout& output, int rate, double longest_delay_seconds,
                           bool exact_downmix)
    : rate_(rate),
      exact_downmix_(exact_downmix),
      surrounds_(channels_in(output, Zone::kSurround).size()),
      heights_(ambience_layers(output).size()),
      delays_(2, VariableDelay(frames_in(longest_delay_seconds, rate), rate)),
      feeds_(plan_feeds(output)),
      diffusers_(AllpassCascade::design(feeds_.size(), kDiffuserSections, 0, rate)),
      signals_(stem::kCount + feeds_.size(), kBlockFrames),
      gains_(output.size(), signals_.channels()),
      mixer_(gains_.rows(), gains_.columns()) {
  gains_.place(front_stem_gains(output), 0, stem::kLeft);
  rear_pair_ = surrounds_ != 1;
  if (rear_pair_) {
    constexpr std::uint64_t kRearPairMask = 0x30;
    gains_.place(route(Layout::from_mask(kRearPairMask), output), 0, stem::kRearLeft);
  } else {
    gains_(channels_in(output, Zone::kSurround)[0], stem::kRearLeft) = 1;
  }
  if (exact_downmix) {
    canceller_ = fold_down_canceller(output);
    plain_fronts_ = route(Layout::named("stereo"), output);
    cancelled_ = gains_;
  }
}

std::size_t StemRenderer::signal_of(std::size_t feed) const {
  return exact_downmix_ ? stem::kAmbienceLeft + feeds_[feed].side : stem::kCount + feed;
}

void StemRenderer::set_delay(double seconds) {
  for (VariableDelay& delay : delays_) delay.aim(frames_in(seconds, rate_));
}

void StemRenderer::set_height_share(double share, std::size_t frames) {
  for (std::size_t f = 0; f < feeds_.size(); ++f) {
    const Feed& feed = feeds_[f];
    gains_(feed.channel, signal_of(f)) =
        feed.gain * std::sqrt(feed.zone == Zone::kHeight ? share : 1 - share);
  }
  if (!exact_downmix_) return mixer_.glide_to(gains_, frames);
  multiply(canceller_, gains_, cancelled_);
  cancelled_.place(plain_fronts_, 0, stem::kLeft);
  mixer_.glide_to(cancelled_, frames);
}

void StemRenderer::render(Output out) {
  if (!exact_downmix_) diffuse(out.frames());
  mixer_.process(signals_.view(out.frames()), out);
}

void StemRenderer::diffuse(std::size_t frames) {
  std::array<const float*, 2> delayed{};
  for (std::size_t side = 0; side < delays_.size() && !feeds_.empty(); ++side) {
    float* const ambience = signals_[stem::kAmbienceLeft + side];
    delayed[side] = delays_[side].process(ambience, ambience, frames);
  }
  for (std::size_t f = 0; f < feeds_.size(); ++f) {
    diffusers_[f].process(delayed[feeds_[f].side], signals_[stem::kCount + f], frames);
  }
}

void StemRenderer::reset() {
  for (VariableDelay& delay : delays_) delay.reset();
  for (AllpassCascade& diffuser : diffusers_) diffuser.reset();
}

}  // namespace soundstage
