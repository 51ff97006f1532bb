#pragma once

#include <soundstage/dialogueenhance.h>

#include "analysis/loudness_meter.h"
#include "core/smoother.h"
#include "effects/dialogueenhance/leveller.h"
#include "effects/dialogueenhance/target_level.h"
#include "route/transform.h"
#include "speech/speech_finder.h"

namespace soundstage::dialogue {

/// What a frame's speech and the rest are multiplied by.
struct StemGains {
  float speech = 1;
  float background = 1;

  /// For each band, given how much of it is speech.
  PerBand blend(PerBand shares) const {
    for (float& share : shares) share = background + (speech - background) * share;
    return shares;
  }
};

/// Finds the gains for each frame: those of the settings, with night mode's on top. While the two
/// are equal and night mode is off, it has no need of the finder. A remix applies them.
class Enhancer final : public SpectralStage {
 public:
  /// An LFE counts for night mode if `format.output` has one.
  Enhancer(SpeechFinder& finder, const Format& format, const RouteClock& clock);

  const SpeechFinder& finder() const { return finder_; }
  const StemGains& gains() const { return gains_; }
  /// If not, every signal gets the background's gain.
  bool is_listening() const { return listening_; }
  /// It changes with each frame.
  bool parity() const { return parity_; }
  double presence() const { return presence_.held(); }

  void aim(const DialogueEnhanceSettings& settings) noexcept;
  void restart() noexcept override;
  Ticks tick() noexcept override { return ticks_while(step_all(speech_, background_, night_)); }
  std::size_t window() const override { return finder_.window(); }
  void process(SpectralFrame& frame) noexcept override;

 private:
  bool has_work() const { return speech_.value() != background_.value() || night_.value() != 0; }
  void forget();
  void follow_levels(const SpectralFrame& frame);

  const SpeechFinder& finder_;
  LoudnessMeter lfes_;
  double last_lfe_power_ = 0;
  TargetLevel target_;
  Presence presence_;
  Leveller leveller_;

  Smoother speech_;
  Smoother background_;
  Smoother night_;
  Levelling levelling_;
  StemGains gains_;
  bool parity_ = false;
  bool listening_ = false;
  bool at_night_ = false;
};

}  // namespace soundstage::dialogue
