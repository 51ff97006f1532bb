#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/chain.h>

#include <optional>
#include <vector>

#include "core/distance_compensator.h"
#include "core/glide.h"
#include "core/matrix_mixer.h"
#include "filters/crossover.h"
#include "filters/equaliser.h"
#include "filters/virtual_bass.h"

namespace soundstage {

/// Fits the feeds to the loudspeakers that really play them. What has nothing to do is left out.
///
///   feeds ─► [virtual bass] ─► [a crossover for each cutoff] ─► [equaliser] ─► [distances]
class SpeakerCorrection {
 public:
  SpeakerCorrection(const ChainSettings& settings, const Layout& speakers, int rate);

  /// How much virtual bass there is.
  Glide& virtual_bass() { return amount_; }

  /// Takes at most kBlockFrames, in place.
  void process(Output feeds);
  void reset();

 private:
  struct Harmonics {
    MatrixMixer summer;
    VirtualBass maker;
    std::vector<std::size_t> channels;
    AudioBuffer signal{1, kBlockFrames};
    bool running = false;
  };

  void add_harmonics(Harmonics& harmonics, Output feeds);

  Glide amount_;
  std::optional<Harmonics> harmonics_;
  std::vector<Crossover> crossovers_;
  Equaliser equaliser_;
  DistanceCompensator distances_;
};

}  // namespace soundstage
