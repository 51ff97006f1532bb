#pragma once

#include <soundstage/dialogueenhance.h>

#include "analysis/loudness_meter.h"
#include "core/glide.h"
#include "core/smoother.h"
#include "effects/dialogueenhance/target_level.h"
#include "effects/dialogueenhance/volume_rider.h"
#include "route/stage.h"

namespace soundstage::dialogue {

/// Brings each programme to the target, with one gain for all channels. It needs neither the model
/// nor any look-ahead. While it is off, the signals pass untouched.
class AutoVolume final : public Stage {
 public:
  AutoVolume(const Layout& input, const RouteClock& clock);

  void aim(const DialogueEnhanceSettings& settings) noexcept;
  std::size_t writes() const override { return channels_; }
  void restart() noexcept override;
  Ticks tick() noexcept override;
  Input process(Input in, Output out) noexcept override;

 private:
  void forget();

  const RouteClock& clock_;
  std::size_t channels_;
  LoudnessMeter meter_;
  TargetLevel target_;
  VolumeRider rider_;

  bool on_ = false;
  Smoother gain_db_;
  Glide gain_;
};

}  // namespace soundstage::dialogue
