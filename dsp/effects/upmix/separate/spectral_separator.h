#pragma once

#include <soundstage/audio_buffer.h>

#include <array>
#include <cstddef>
#include <optional>

#include "analysis/onset_detector.h"
#include "effects/upmix/place/centre_steering.h"
#include "effects/upmix/separate/ambience_finder.h"
#include "effects/upmix/separate/matrix_surround_detector.h"
#include "effects/upmix/separate/pair_control.h"
#include "effects/upmix/separate/separator_kernels.h"
#include "route/transform.h"

namespace soundstage {

/// Separates in each cell of a short-time spectrum, from the covariance of left and right there.
/// Every stem is a mix of the two, so it finds the weights of those mixes, and then makes them.
class SpectralSeparator final : public SpectralStage {
 public:
  /// What the left and right stems hold.
  enum class Fronts {
    kSeparated,  ///< What the other stems leave, with all of them scaled to the input's power.
    kPlain,      ///< The input, for a placement that subtracts the other stems itself.
    /// The input, and the centre stem is the change that the dialogue gain makes to it. So two
    /// loudspeakers play the input bit for bit at a gain of 1.
    kPlainWithDialogue,
  };

  /// The corrections of any `centres` follow the stems.
  SpectralSeparator(const PairControl& control, StemSignals stems, std::size_t window_frames,
                    Fronts fronts, std::optional<CentreSteering> centres);

  /// For the plan: has each cell's centre follow that.
  void follow(const TalkCentre& talk) {
    talk_ = &talk;
    talk_bands_.emplace(window_, control_.clock().rate());
    centre_factors_ = AudioBuffer(1, window_ / 2 + 1);
  }

  bool hears_encoder() const { return matrix_surround_ && matrix_surround_->encoded(); }

  std::size_t window() const override { return window_; }
  std::size_t signals_after(std::size_t /*before*/) const override {
    if (centres_) return stems_[stem::kCount + corrections()];
    return stems_[control_.plan().is_programme ? stem::kCount : stem::kRearLeft];
  }
  void restart() noexcept override;
  Ticks tick() noexcept override;
  void process(SpectralFrame& frame) noexcept override;

 private:
  std::size_t corrections() const { return centres_ ? centres_->fronts().size() : 0; }
  /// Which stems have anything in them.
  std::array<bool, stem::kCount> stems_in_use(const Extraction& extraction) const;
  separation::Axis find_gains(const Extraction& extraction, float onset);
  void blur(float* values, float onset);
  void split(const Extraction& extraction, separation::Axis axis, float onset);
  void correct_row(float centre);
  separation::Gains gains();
  separation::Weights weights_of(std::size_t stem) {
    return {weights_[2 * stem], weights_[2 * stem + 1]};
  }

  const PairControl& control_;
  StemSignals stems_;
  Fronts fronts_;
  std::optional<CentreSteering> centres_;
  std::size_t window_;
  float approach_;
  OnsetDetector onsets_;
  std::optional<MatrixSurroundDetector> matrix_surround_;  // for a programme
  const TalkCentre* talk_ = nullptr;
  std::optional<dialogue::Bands> talk_bands_;
  AudioBuffer centre_factors_;
  AmbienceFinder ambience_;
  std::size_t cells_;
  AudioBuffer now_;
  AudioBuffer smooth_;
  AudioBuffer directions_;
  AudioBuffer gains_;
  AudioBuffer weights_;  // of the stems, and then of the corrections
  AudioBuffer powers_;
  AudioBuffer make_up_;
  AudioBuffer scratch_;
};

}  // namespace soundstage
