#pragma once

#include <soundstage/audio_view.h>
#include <soundstage/processor.h>

#include <array>
#include <vector>

namespace soundstage {

/// The mean square of each channel, and zeros after them.
using ChannelPowers = std::array<float, kMaxChannels>;
ChannelPowers powers_of(Input audio);

/// Tells when a programme takes up only some channels of its stream, as stereo does in a 5.1
/// broadcast. The spare channels must hold nothing but a steady noise floor, far below the
/// programme. That takes seconds to believe and one tick to give up, and silence changes nothing.
class CarriageDetector {
 public:
  /// The programme would be in those `channels`.
  CarriageDetector(std::vector<std::size_t> channels, double tick_seconds);

  /// Takes the powers of the last tick.
  void update(const ChannelPowers& powers);
  void reset() { state_ = {}; }

  /// Whether the spare channels have been empty since the programme last began.
  bool has_evidence() const { return state_.evidence_seconds > 0; }
  /// True for more than a second before is_carried() is: time to get ready.
  bool is_likely() const;
  bool is_carried() const;

 private:
  struct State {
    double programme_power = 0;  // rises at once and falls slowly
    double floor_power = 0;
    double pause_left_seconds = 0;
    double evidence_seconds = 0;
  };

  std::vector<std::size_t> channels_;
  double tick_seconds_;
  double release_;
  double floor_approach_;
  State state_;
};

}  // namespace soundstage
