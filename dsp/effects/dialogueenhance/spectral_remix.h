#pragma once

#include <utility>

#include "core/kernels.h"
#include "effects/dialogueenhance/enhancer.h"
#include "speech/spectrum_kernels.h"

namespace soundstage::dialogue {

/// Applies an enhancer's gains to the very frame in which they were found.
class SpectralRemix final : public SpectralStage {
 public:
  SpectralRemix(const Enhancer& enhancer, Layout input)
      : enhancer_(enhancer), input_(std::move(input)) {}

  std::size_t window() const override { return enhancer_.window(); }

  void process(SpectralFrame& frame) noexcept override {
    for (std::size_t c = 0; c < input_.size(); ++c) {
      if (!enhancer_.is_listening() || input_[c].is_lfe())
        frame.scale(c, enhancer_.gains().background);
    }
    const SpeechFinder& finder = enhancer_.finder();
    for (std::size_t g = 0; enhancer_.is_listening() && g < finder.groups().size(); ++g)
      remix(frame, finder.groups()[g], finder.state(g));
  }

 private:
  void remix(SpectralFrame& frame, const Group& group, const GroupState& found) {
    spread(found.speech.mid);
    if (group.kind != Group::Kind::kPair) {
      for (const std::size_t signal : group.signals) apply(frame.modify(signal));
      return;
    }
    const Spectrum mid = frame.modify(group.signals[0]);
    const Spectrum side = frame.modify(group.signals[1]);
    sum_and_difference(mid, side, 0.5F, mid, side, bins());
    apply(mid);
    spread(found.speech.side);
    apply(side);
    sum_and_difference(mid, side, 1, mid, side, bins());
  }

  void spread(const PerBand& shares) {
    enhancer_.finder().bands().spread(enhancer_.gains().blend(shares), per_bin_[0]);
  }
  void apply(Spectrum spectrum) {
    for (float* const part : {spectrum.re, spectrum.im})
      kernels::multiply(part, per_bin_[0], part, bins());
  }
  std::size_t bins() const { return window() / 2 + 1; }

  const Enhancer& enhancer_;
  Layout input_;
  AudioBuffer per_bin_{1, bins()};
};

}  // namespace soundstage::dialogue
