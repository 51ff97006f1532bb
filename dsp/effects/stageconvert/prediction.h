#pragma once

#include <soundstage/audio_view.h>

#include <array>
#include <cstddef>

// Adaptive front transmission (US 5,594,800, claim 16). T, T4 and T5 are sent less what the stereo
// pair predicts of them, and a channel of data holds the prediction's gains.
//
// The data is silent but for a packet every 20 ms: a marker of 0.5, and then six gains over 16, on
// left and right for each of the three in turn. The gains in use then move to those in a straight
// line, which takes 20 ms. A packet is as long when fewer channels are sent, so that the last ones
// can still be dropped on the way.

namespace soundstage::prediction {

inline constexpr std::size_t kMostPredicted = 3;
using Gains = std::array<double, 2 * kMostPredicted>;

/// Writes the data, by a least-squares fit over the last 100 ms.
class Fitter {
 public:
  explicit Fitter(int rate);

  /// `channels` are left, right and those to be predicted.
  void process(Input channels, float* data);
  void reset();

 private:
  /// Over one period between packets.
  struct Sums {
    double left = 0;
    double right = 0;
    double cross = 0;
    Gains predicted{};  ///< Each one's product with left and with right.
  };

  void fit();

  std::size_t period_;
  std::size_t phase_ = 0;
  std::array<Sums, 5> sums_{};  // the newest first
  Gains gains_{};
};

/// Reads the data, from wherever it starts. Both ends use it, so their gains agree on every frame.
class Predictor {
 public:
  /// `sign` is -1 to take the prediction off, and 1 to put it back.
  Predictor(int rate, double sign);

  /// In place. Two periods without a packet take the gains to 0.
  void process(const float* data, Output channels);
  void reset();

 private:
  void read(float sample);
  void move_to(const Gains& gains);
  double gain(std::size_t index) const;

  std::size_t period_;
  double sign_;
  Gains packet_{};
  std::size_t received_ = packet_.size();
  Gains from_{};
  Gains to_{};
  std::size_t moved_ = 0;  // frames since `to_` was set
};

}  // namespace soundstage::prediction
