#pragma once

#include "speech/note_meter.h"
#include "speech/presence.h"

namespace soundstage::dialogue {

/// Finds a singer whom the network takes for a talker. Talk that is buried needs its gain most, so
/// this asks for every sign at once: held notes, a slow pace, and a band that is about as loud.
class SingerWatch {
 public:
  SingerWatch(const SpeechFinder& finder, int rate);

  void hear(SpectralFrame& frame, const Presence& presence);
  /// From 0, unless it is sure of a singer, to 1.
  double sung() const { return state_.sung; }
  void reset();

 private:
  const SpeechFinder& finder_;
  NoteMeter notes_;
  struct State {
    Sustain recent;
    Mean speech_share;  // of the power
    double sung = 0;
  } state_;
};

}  // namespace soundstage::dialogue
