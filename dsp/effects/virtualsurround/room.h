#pragma once

#include <soundstage/audio_buffer.h>

#include <array>
#include <vector>

#include "core/glide.h"
#include "core/history.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// A small room round a pair of ears. Its reverberation is an all-pass of two channels together,
/// and the direct sound gives up as much power as it adds, so neither tone nor loudness changes.
class Room {
 public:
  explicit Room(int rate);

  /// `amount` is from 0 to 1. No block may reach past `frames` from here.
  void glide_to(double amount, std::size_t frames);
  /// `sides` is what the loudspeakers on the left and on the right play. Heard by way of the room,
  /// it fills the notches that they make together at the ears. Takes at most kBlockFrames.
  void process(Input sides, Output ears);
  void reset();

 private:
  /// Gerzon's unitary all-pass: Schroeder's, with two delays and a rotation in its loop.
  class Scatterer {
   public:
    Scatterer(std::size_t left_frames, std::size_t right_frames);
    void process(Input in, Output out);
    void reset();

   private:
    std::array<History, 2> lines_;
  };

  FilterBank band_;
  Delay first_reflection_;
  std::vector<Scatterer> scatterers_;
  AudioBuffer bands_{4, kBlockFrames};  // of the ears, then of the sides
  Glide direct_loss_;
  Glide reverberation_;
};

}  // namespace soundstage
