#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

#include "analysis/onset_detector.h"
#include "core/history.h"
#include "effects/upmix/ambience_finder.h"
#include "effects/upmix/matrix_surround_detector.h"
#include "effects/upmix/separator.h"
#include "effects/upmix/separator_kernels.h"
#include "filters/stft.h"

namespace soundstage {

/// Separates in each bin of a short-time spectrum, from the covariance of left and right there.
class SpectralSeparator final : public Separator {
 public:
  /// What the left and right stems hold.
  enum class Fronts {
    kSeparated,  ///< What the other stems leave, with all of them scaled to the input's power.
    kPlain,      ///< The input, for a renderer that subtracts the other stems itself.
    /// The input plus the change in the centred sound, with no other stems: bit for bit the input
    /// at a dialogue gain of 1.
    kPlainWithDialogue,
  };

  SpectralSeparator(std::size_t window_frames, int rate, Fronts fronts);

  void restart(const Extraction& extraction) noexcept override;
  bool tick(const Extraction& extraction) noexcept override;
  void process(Input stereo, Output stems) noexcept override;
  std::size_t latency() const noexcept override { return stft_.size(); }
  bool hears_encoder() const noexcept override { return matrix_surround_.encoded(); }

 private:
  void separate_frame(Extraction extraction);
  void analyse_frame();
  separation::Axis find_gains(const Extraction& extraction, float onset);
  void synthesise_stems(const Extraction& extraction, float onset);
  void blur(float* values, float onset);
  separation::Gains gains();

  Fronts fronts_;
  Extraction extraction_;
  Stft stft_;
  float approach_;
  OnsetDetector onsets_;
  MatrixSurroundDetector matrix_surround_;
  AmbienceFinder ambience_;
  Delay plain_;
  Spectra input_;
  Spectra stems_;
  AudioBuffer instant_;
  AudioBuffer smooth_;
  AudioBuffer gains_;
  AudioBuffer powers_;
  AudioBuffer scratch_;
};

}  // namespace soundstage
