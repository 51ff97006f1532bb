#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/processor.h>

#include <cstddef>
#include <vector>

#include "core/matrix.h"
#include "core/matrix_mixer.h"
#include "core/routing.h"
#include "effects/upmix/stems.h"
#include "filters/allpass_cascade.h"
#include "filters/variable_delay.h"

namespace soundstage {

/// Puts stems on loudspeakers. The ambience is delayed, and reaches each loudspeaker behind and
/// above through all-passes of its own, so further loudspeakers cost no further transforms.
class StemRenderer {
 public:
  /// With `exact_downmix` the left and right stems are the input, and the ambience is neither
  /// delayed nor diffused. Front left and right give up all that the other loudspeakers play.
  StemRenderer(const Layout& output, int rate, double longest_delay_seconds, bool exact_downmix);

  std::size_t surrounds() const { return surrounds_; }
  std::size_t heights() const { return heights_; }
  /// Whether there are surrounds to steer between, and not just one behind.
  bool has_rear_pair() const { return rear_pair_; }

  /// Where the next block of stems is to be written.
  Output stems(std::size_t frames) { return signals_.view(frames).select(0, stem::kCount); }

  void set_delay(double seconds);
  /// Moves the share of the ambience's power that goes above, over `frames`.
  void set_height_share(double share, std::size_t frames);

  /// Plays what was written to stems().
  void render(Output out);
  void reset();

 private:
  /// One side's ambience on its way to one loudspeaker.
  struct Feed {
    std::size_t side;
    std::size_t channel;
    Zone zone;
    double gain;
  };

  static std::vector<Feed> plan_feeds(const Layout& output);
  /// The signal that carries a feed.
  std::size_t signal_of(std::size_t feed) const;
  void diffuse(std::size_t frames);

  int rate_;
  bool exact_downmix_;
  std::size_t surrounds_;
  std::size_t heights_;
  bool rear_pair_ = true;
  std::vector<VariableDelay> delays_;
  std::vector<Feed> feeds_;
  std::vector<AllpassCascade> diffusers_;
  AudioBuffer signals_;  // the stems, then one channel for each feed
  Matrix gains_;
  Matrix canceller_;
  Matrix plain_fronts_;
  Matrix cancelled_;
  MatrixMixer mixer_;
};

}  // namespace soundstage
