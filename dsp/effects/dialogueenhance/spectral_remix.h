#pragma once

#include <utility>

#include "effects/dialogueenhance/enhancer.h"

namespace soundstage::dialogue {

/// Applies an enhancer's gains to the very frame in which they were found.
class SpectralRemix final : public SpectralStage {
 public:
  SpectralRemix(const Enhancer& enhancer, Layout input)
      : enhancer_(enhancer), input_(std::move(input)) {}

  std::size_t window() const override { return enhancer_.window(); }
  void process(SpectralFrame& frame) noexcept override;

 private:
  void remix(SpectralFrame& frame, const Group& group, const GroupState& found);
  std::size_t bins() const { return window() / 2 + 1; }

  const Enhancer& enhancer_;
  Layout input_;
  AudioBuffer per_bin_{2, bins()};  // the gains of the middle or a pool, and of the side
};

}  // namespace soundstage::dialogue
