#pragma once

#include <soundstage/dialogueenhance.h>

#include "core/smoother.h"
#include "effects/dialogueenhance/background_meter.h"
#include "effects/dialogueenhance/leveller.h"
#include "effects/dialogueenhance/speech_extractor.h"
#include "route/transform.h"

namespace soundstage::dialogue {

/// Gives the speech in each frame one gain and the rest another, with night mode's on top. While
/// the two are equal and night mode is off, it does not listen.
class Enhancer final : public SpectralStage {
 public:
  /// An LFE counts for night mode if `format.output` has one.
  Enhancer(const DialogueEnhanceSettings& settings, const Format& format, const RouteClock& clock);

  double presence() const { return presence_.held(); }

  void aim(const DialogueEnhanceSettings& settings) noexcept;
  void restart() noexcept override;
  Ticks tick() noexcept override { return ticks_while(step_all(speech_, background_, night_)); }
  std::size_t window() const override { return extractor_.window(); }
  void process(SpectralFrame& frame) noexcept override;

 private:
  void forget();
  void follow_levels(const SpectralFrame& frame);

  SpeechPlan plan_;
  SpeechExtractor extractor_;
  std::vector<const float*> metered_;  // the channels that are played and not searched
  BackgroundMeter meter_;
  Presence presence_;
  Leveller leveller_;

  Smoother speech_;
  Smoother background_;
  Smoother night_;
  double to_anchor_ = 1;  // on powers: brings the target, at this volume, to the leveller's own
  int unsure_frames_ = 0;
  Levelling levelling_;
  bool listening_ = false;
  bool at_night_ = false;
};

}  // namespace soundstage::dialogue
