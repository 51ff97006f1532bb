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

/// Plays channels through the head's responses for their directions, by
/// overlap-save. While the scene turns, each block fades from the last one's filters to new ones.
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
  void convolve(std::size_t ear, float* out);
  void render_block();

  std::size_t block_;
  std::vector<Source> sources_;
  EarResponses responses_;
  Orientation orientation_;
  RealFft fft_;
  AudioBuffer inputs_;   // the last block, and the one being filled
  AudioBuffer outputs_;  // of which the second half is valid
  AudioBuffer summed_;
  AudioBuffer scratch_;
  std::size_t filled_ = 0;
  std::size_t newest_ = 0;
  Spectra signals_;  // by source, for as many blocks as a filter has parts
  Spectra filters_;  // by ear, source and part
  Spectra sum_;
  std::vector<Convolver::Product> products_;
};

}  // namespace soundstage
