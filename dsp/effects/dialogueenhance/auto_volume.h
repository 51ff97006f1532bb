#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/dialogueenhance.h>

#include <vector>

#include "core/glide.h"
#include "core/smoother.h"
#include "effects/dialogueenhance/volume_rider.h"
#include "filters/filter_bank.h"
#include "route/stage.h"

namespace soundstage::dialogue {

/// Brings each programme to the target, with one gain for all channels. It needs neither the model
/// nor any look-ahead. While it is off, the signals pass untouched.
class AutoVolume final : public Stage {
 public:
  AutoVolume(const Layout& input, const RouteClock& clock);

  void aim(const DialogueEnhanceSettings& settings) noexcept;
  std::size_t room() const noexcept override;
  void restart() noexcept override;
  Ticks tick() noexcept override;
  Input process(Input in, Output out) noexcept override;

 private:
  void forget();
  void measure(Input in);
  void follow_hop();

  const RouteClock& clock_;
  AudioBuffer written_;
  std::vector<std::size_t> metered_;
  FilterBank weighting_;
  std::vector<float> powers_;  // of each frame of the hop, so that no sum depends on the blocks
  VolumeRider rider_;

  bool on_ = false;
  double target_lufs_ = 0;  // at the volume upstream
  int unsure_hops_ = 0;
  Smoother gain_db_;
  Glide gain_;
};

}  // namespace soundstage::dialogue
