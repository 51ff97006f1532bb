#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/pseudostereo.h>

#include <memory>
#include <vector>

#include "core/matrix_mixer.h"
#include "filters/spreader.h"

namespace soundstage {

/// Whether mono goes to three or more front loudspeakers by their own panning law (FIG. 26). The
/// pairs are then Y with X, and W with silence. The law needs twice the angle, so Y and X go
/// through every unitary network twice. W is turned there and back, which leaves it exactly in
/// phase with them.
bool follows_three_speaker_law(const PseudostereoSettings& settings, const Format& format);

/// The spreaders for one format, and the matrices that sort its channels into the pairs they turn.
/// Stereo is one pair. A sound field has one for each sine and cosine of the azimuth. Each channel
/// of UMX pairs with silence.
class SpreadNetwork {
 public:
  /// Throws DesignError if the channel counts do not fit the format. The all-passes leave out
  /// their poles below `lowest_pole_hertz`.
  SpreadNetwork(const PseudostereoSettings& settings, const Format& format,
                double lowest_pole_hertz = 0);

  /// From the input's channels to the pairs, and from them to the output's.
  const Matrix& entry() const { return entry_; }
  const Matrix& exit() const { return exit_; }
  /// Writes the matrix that turns the pairs to the left.
  void find_turn(double angle_degrees, Matrix& gains) const;

  void glide_to(const Spread& spread, std::size_t frames);
  /// Takes at most kBlockFrames, in place.
  void process(Output pairs);
  void reset();

  /// The response with no spread, which is the phase common to all channels. It resets the network.
  std::vector<float> common_response(double crossover_hertz, int rate);

 private:
  void design_for_speakers(const PseudostereoSettings& settings, const Format& format);
  void design_for_three(const PseudostereoSettings& settings, const Format& format);
  void design_for_field(const PseudostereoSettings& settings, const Format& format);
  void design_for_umx(const PseudostereoSettings& settings, const Format& format);
  /// For all the pairs. `copies` are those of the unitary network's all-pass.
  void add_spreader(const PseudostereoSettings& settings, int rate, int poles, int copies);
  std::vector<double> poles_of(int count) const;

  double lowest_pole_hertz_;
  Matrix entry_;
  Matrix exit_;
  std::vector<int> turns_;
  std::vector<std::unique_ptr<Spreader>> spreaders_;
  /// After each spreader of a solid spread: the turn that brings the next axis upright.
  std::vector<MatrixMixer> tilts_;
  AudioBuffer tilted_;
};

}  // namespace soundstage
