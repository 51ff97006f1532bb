#pragma once

#include <soundstage/audio_buffer.h>

#include <memory>
#include <vector>

#include "effects/virtualsurround/aligned_head.h"
#include "effects/virtualsurround/orientation.h"
#include "filters/convolver.h"

namespace soundstage {

/// Makes the impulse responses of the two ears for a direction, at a stream's rate.
class EarResponses {
 public:
  /// The length of a response, for which the head must have been made.
  static std::size_t frames_at(int rate);

  EarResponses(std::shared_ptr<const AlignedHead> head, int rate);

  /// The frame at which a sound from the front arrives.
  std::size_t lead() const { return lead_; }
  /// Valid until the next call. Does not allocate.
  const AudioBuffer& from(Vector3 direction);

 private:
  std::shared_ptr<const AlignedHead> head_;
  std::size_t lead_;
  double lead_seconds_;
  RealFft fft_;
  std::vector<float> window_;
  std::array<std::vector<AlignedHead::Gain>, 2> gains_;
  Spectra spectrum_;
  AudioBuffer responses_;
};

/// Plays channels through the head's responses for their directions.
/// While the scene turns, each block fades from the last one's filters to new ones.
class BinauralRenderer {
 public:
  struct Source {
    std::size_t channel;
    std::vector<Vector3> directions;  ///< They share its power.
  };

  BinauralRenderer(std::shared_ptr<const AlignedHead> head, std::vector<Source> sources, int rate);

  std::size_t latency() const { return block_ + responses_.lead(); }
  Orientation& orientation() { return orientation_; }

  void process(Input in, Output ears);
  /// Forgets all audio and jumps to the orientation's target.
  void reset();

 private:
  void find_filters();

  std::size_t block_;
  std::vector<Source> sources_;
  EarResponses responses_;
  Orientation orientation_;
  AudioBuffer summed_;
  std::shared_ptr<PartitionedResponses> filters_;  // a path from each source to each ear
  PartitionedResponses::Workspace workspace_;
  Convolver convolver_;
  std::vector<const float*> planes_;  // of the sources
};

}  // namespace soundstage
