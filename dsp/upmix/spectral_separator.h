#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

#include "core/history.h"
#include "filters/stft.h"
#include "upmix/matrix_surround_detector.h"
#include "upmix/onset_detector.h"
#include "upmix/separator.h"
#include "upmix/separator_kernels.h"

namespace soundstage {

/// Separates in each bin of a short-time spectrum, from the covariance of left and right there.
class SpectralSeparator final : public Separator {
 public:
  /// With `dialogue_only`, for layouts with nowhere to send a stem, left and right are the input
  /// plus the change in the centred sound: bit for bit the input at a dialogue gain of 1.
  SpectralSeparator(std::size_t window_frames, int rate, bool dialogue_only);

  void process(Input stereo, const Extraction& extraction, Output stems) noexcept override;
  std::size_t latency() const noexcept override { return stft_.size(); }
  void reset() noexcept override;

 private:
  void separate_frame(Extraction extraction);
  /// Fills the gains, and scales the steering by the evidence for it.
  void analyse_frame(Extraction& extraction, float onset);
  void synthesise_stems(const Extraction& extraction, float onset);
  void blur(float* values, float amount, std::size_t radius);
  separation::Gains gains();

  bool dialogue_only_;
  Stft stft_;
  float approach_;
  OnsetDetector onsets_;
  MatrixSurroundDetector matrix_surround_;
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
