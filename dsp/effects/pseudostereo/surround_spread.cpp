#include "effects/pseudostereo/surround_spread.h"

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <array>
#include <vector>

#include "core/clocked_effect.h"
#include "core/fixed_mix.h"
#include "core/history.h"
#include "core/matrix_mixer.h"
#include "design/routing.h"
#include "design/validation.h"

namespace soundstage {
namespace {

using S = PseudostereoSettings;

struct ChannelPair {
  std::size_t left;
  std::size_t right;
};

/// The surrounds that face each other, from the rear forward.
std::vector<ChannelPair> surround_pairs(const Layout& layout) {
  std::vector<std::size_t> lefts;
  std::vector<std::size_t> rights;
  for (const std::size_t c : channels_in(layout, Zone::kSurround)) {
    if (side_of(layout[c]) > 0) lefts.push_back(c);
    if (side_of(layout[c]) < 0) rights.insert(rights.begin(), c);
  }
  std::vector<ChannelPair> pairs;
  for (std::size_t i = 0; i < std::min(lefts.size(), rights.size()); ++i)
    pairs.push_back({lefts[i], rights[i]});
  return pairs;
}

std::vector<std::unique_ptr<Pseudostereo>> stereo_effects(S settings, int rate, std::size_t count) {
  settings.channels = SpreadChannels::kFront;
  const Layout stereo = Layout::named("stereo");
  std::vector<std::unique_ptr<Pseudostereo>> effects(count);
  for (auto& effect : effects) effect = make_pseudostereo(settings, {rate, stereo, stereo});
  return effects;
}

class SurroundSpread final : public ClockedEffect<S, Pseudostereo> {
 public:
  /// `stage` is the layout, of the input or the output, in which the surrounds are spread.
  SurroundSpread(const S& settings, const Format& format, const Layout& stage)
      : ClockedEffect(format.rate),
        pairs_(surround_pairs(stage)),
        effects_(stereo_effects(settings, format.rate, pairs_.size())),
        entry_(route(format.input, stage)),
        staged_(stage.size(), kBlockFrames),
        delay_(stage.size(), effects_.front()->latency()),
        spread_(stage.size(), kBlockFrames),
        exit_(route(stage, format.output)) {}

  std::size_t latency() const noexcept override { return delay_.frames(); }
  Programme reading() const noexcept override { return effects_.back()->reading(); }

 private:
  void aim(const S& settings) noexcept override {
    for (const auto& effect : effects_) effect->update(settings);
  }

  void restart() noexcept override {
    for (const auto& effect : effects_) effect->reset();
    delay_.reset();
  }

  bool tick() noexcept override { return false; }

  void render(Input in, Output out) noexcept override {
    const std::size_t frames = in.frames();
    const Output staged = staged_.view(frames);
    const Output spread = spread_.view(frames);
    entry_.process(in, staged);
    copy(delay_.process(staged), spread);
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      const auto [left, right] = pairs_[i];
      const std::array<const float*, 2> from{staged[left], staged[right]};
      const std::array to{spread[left], spread[right]};
      effects_[i]->process({from.data(), from.size(), frames}, {to.data(), to.size(), frames});
    }
    exit_.process(spread, out);
  }

  std::vector<ChannelPair> pairs_;
  std::vector<std::unique_ptr<Pseudostereo>> effects_;
  MatrixMixer entry_;
  AudioBuffer staged_;
  Delay delay_;
  AudioBuffer spread_;
  MatrixMixer exit_;
};

}  // namespace

std::unique_ptr<Pseudostereo> make_surround_spread(const S& settings, const Format& format) {
  require_routable(format.input, format.output);

  if (!surround_pairs(format.input).empty())
    return std::make_unique<SurroundSpread>(settings, format, format.input);
  // A single surround is shared between the output's pair first.
  if (!channels_in(format.input, Zone::kSurround).empty() && !surround_pairs(format.output).empty())
    return std::make_unique<SurroundSpread>(settings, format, format.output);
  return std::make_unique<FixedMix<S, Pseudostereo>>(route(format.input, format.output),
                                                     format.rate);
}

}  // namespace soundstage
