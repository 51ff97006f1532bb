#pragma once

#include <soundstage/audio_buffer.h>

#include <complex>
#include <cstddef>
#include <vector>

#include "core/history.h"

namespace soundstage {

/// Makes harmonics of the notes below a cutoff, from which the ear infers those notes.
///
/// Distorting the bass would mix the notes of a chord, and would depend on its level. So narrow
/// bands part the notes, each note is taken from the band that holds it most purely, and that
/// band's phase is multiplied while its amplitude is kept. What has no steady pitch, such as noise,
/// a drum or most of speech, gets little. All this runs at a rate of about 3 kHz.
class VirtualBass {
 public:
  /// The harmonics are sized for a Crossover at the cutoff that follows.
  VirtualBass(double cutoff_hertz, int rate);

  /// Takes at most kBlockFrames. `in` and `out` may be the same.
  void process(const float* in, float* out, std::size_t frames);
  void reset();

 private:
  /// What is known of the sound in one band.
  struct Band {
    double hertz;
    double width_hertz;
    std::complex<double> turn;    ///< Of its middle, from one sample to the next.
    std::complex<double> unturn;  ///< Undoes that between two looks.
    std::complex<double> last{};
    double power = 0;
    double offset_hertz = 0;  ///< Of the note, from `hertz`.
    double variance = 0;      ///< Of that offset.
    double steadiness = 0;
    double score = 0;
    double gain = 0;
    bool chosen = false;
  };

  void design_band(std::size_t index, double cutoff_hertz);
  /// From the last of the input to the next `step_` frames of the output.
  void advance(const float* end);
  void measure(std::size_t index);
  void choose_notes();

  std::size_t step_;  // frames to a sample at the low rate
  double low_rate_;
  std::vector<float> kernel_;  // the low-pass on the way down and up
  std::vector<Band> bands_;
  AudioBuffer lanes_;  // rows of coefficients and state, with a column for each band
  History input_;
  History harmonics_;
  std::vector<float> output_;
  std::size_t phase_ = 0;
  std::size_t until_look_ = 0;
};

}  // namespace soundstage
