#pragma once

#include "speech/levels.h"

namespace soundstage::dialogue {

/// Finds the gain of auto-volume, a hop at a time. It goes by the mean loudness of the programme,
/// which it measures anew when the sound stays far from it.
class VolumeRider {
 public:
  /// Sound that stays `far_db` from the programme for that long is another one. It takes longer
  /// the nearer the sound is to `near_db`, and what is nearer still speaks against it.
  struct Change {
    double near_db;
    double far_db;
    double seconds;
  };

  explicit VolumeRider(double hop_seconds) : hop_seconds_(hop_seconds) {}

  /// Takes a K-weighted mean square, on a scale where the target is 1. Returns the gain in dB.
  double step(double power);
  void reset() { *this = VolumeRider(hop_seconds_); }

 private:
  /// A stretch of sound that lies to one side of the programme's loudness.
  struct Departure {
    double seconds = 0;
    double from_db = 0;  ///< The programme's loudness when it began.
    GatedMean power;
  };

  void follow_sound(double power);
  void follow_programme(double power);
  void follow_departure(Departure& departure, const Change& change, double power);
  bool is_pause() const;
  bool is_steady() const;
  double share_in(double seconds) const;

  double hop_seconds_;
  GatedMean syllable_;
  GatedMean moment_;
  GatedMean unrest_db_;
  GatedMean programme_{1};
  Departure louder_;
  Departure quieter_;
  double seconds_of_sound_ = 0;
  double seconds_of_pause_ = 0;
  double gain_db_ = 0;
  double most_lift_db_ = 0;
};

}  // namespace soundstage::dialogue
