#include "effects/dialogueenhance/filter_remix.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace soundstage::dialogue {
namespace {

/// In parts of the finder's window: 11 ms of taps, and 3 ms to fade from one filter to the next.
constexpr std::size_t kTapsInWindow = 4;
constexpr std::size_t kFadesInWindow = 16;
/// A filter of that length cannot fall further between neighbouring bands: 40 dB.
constexpr float kLeastGain = 0.01F;

}  // namespace

FilterRemix::FilterRemix(const Enhancer& enhancer, const Layout& input)
    : Remix(input.size()),
      enhancer_(enhancer),
      taps_(enhancer.window() / kTapsInWindow),
      fade_frames_(enhancer.window() / kFadesInWindow),
      designer_(enhancer.window(), taps_),
      past_(input.size(), History(taps_)),
      terms_(taps_),
      fading_(input.size(), kBlockFrames) {
  const std::vector<float> taps(taps_);
  for (Design& each : designs_) each.groups.assign(enhancer.finder().groups().size(), {taps, taps});
}

void FilterRemix::restart() noexcept {
  for (History& past : past_) past.reset();
  parity_ = enhancer_.parity();
  design(designs_[parity_]);
  faded_ = fade_frames_;
}

void FilterRemix::design(Design& design) {
  const StemGains& gains = enhancer_.gains();
  design.background = gains.background;
  design.filters_are_on = enhancer_.is_listening() && gains.speech != gains.background;
  const SpeechFinder& finder = enhancer_.finder();
  for (std::size_t g = 0; design.filters_are_on && g < design.groups.size(); ++g) {
    find_taps(finder.state(g).speech.mid, design.groups[g][0]);
    if (finder.groups()[g].kind == Group::Kind::kPair)
      find_taps(finder.state(g).speech.side, design.groups[g][1]);
  }
}

void FilterRemix::find_taps(const PerBand& shares, std::vector<float>& taps) {
  const StemGains& gains = enhancer_.gains();
  const float least = kLeastGain * std::max(gains.speech, gains.background);
  PerBand logs = gains.blend(shares);
  for (float& gain : logs) gain = std::log(std::max(gain, least));
  enhancer_.finder().bands().spread(logs, designer_.log_gains());
  designer_.find(taps);
  taps.back() -= gains.background;
}

Input FilterRemix::process(Input in, Output out) noexcept {
  remember(in);
  if (std::exchange(parity_, enhancer_.parity()) != parity_) {
    design(designs_[parity_]);
    faded_ = 0;
  }
  render(designs_[parity_], in, out);
  const std::size_t frames = std::min(in.frames(), fade_frames_ - faded_);
  const Design& now = designs_[parity_];
  const Design& before = designs_[!parity_];
  if (frames != 0 &&
      (now.filters_are_on || before.filters_are_on || now.background != before.background)) {
    render(before, in, fading_.view(frames));
    const Line progress{0, 1.0F / fade_frames_, faded_};
    for (std::size_t c = 0; c < out.channels(); ++c)
      kernels::crossfade(fading_[c], out[c], progress, out[c], frames);
  }
  faded_ += frames;
  return out;
}

void FilterRemix::remember(Input in) {
  const std::size_t frames = in.frames();
  for (const Group& group : enhancer_.finder().groups()) {
    for (const std::size_t signal : group.signals) {
      if (group.kind != Group::Kind::kPair) {
        past_[signal].push(in[signal], frames);
        continue;
      }
      const float right = signal == group.signals[0] ? 0.5F : -0.5F;
      const std::array<Term, 2> terms{
          {{in[group.signals[0]], 0.5F}, {in[group.signals[1]], right}}};
      kernels::weighted_sum(terms, past_[signal].extend(frames), frames);
    }
  }
}

void FilterRemix::render(const Design& design, Input in, Output out) {
  const std::size_t frames = out.frames();
  for (std::size_t c = 0; c < out.channels(); ++c)
    kernels::scale(in[c], {design.background}, out[c], frames);
  for (std::size_t g = 0; design.filters_are_on && g < design.groups.size(); ++g) {
    const Group& group = enhancer_.finder().groups()[g];
    const bool is_pair = group.kind == Group::Kind::kPair;
    for (const std::size_t signal : group.signals) {
      const bool is_side = is_pair && signal == group.signals[1];
      filter(past_[signal].newest(in.frames()), design.groups[g][is_side], frames);
      kernels::accumulate(filtered_[0], {1}, out[is_pair ? group.signals[0] : signal], frames);
      if (is_pair)
        kernels::accumulate(filtered_[0], {is_side ? -1.0F : 1.0F}, out[group.signals[1]], frames);
    }
  }
}

void FilterRemix::filter(const float* block, const std::vector<float>& taps, std::size_t frames) {
  const float* const oldest = block - (taps_ - 1);
  for (std::size_t i = 0; i < taps_; ++i) terms_[i] = {oldest + i, taps[i]};
  kernels::weighted_sum(terms_, filtered_[0], frames);
}

}  // namespace soundstage::dialogue
