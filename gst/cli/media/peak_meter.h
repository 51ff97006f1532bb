#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "cli/media/audio_format.h"
#include "core/true_peak_meter.h"

namespace soundstage::cli {

/// The highest true peak of a whole track.
class PeakMeter {
 public:
  /// It looks for none under `floor_db`, which saves time.
  explicit PeakMeter(std::size_t channels, double floor_db = -HUGE_VAL);

  void add(Samples samples);
  /// A channel's samples lie `stride` apart. Frames that do not count only lead up to the next.
  void add(const std::vector<const float*>& starts, std::size_t stride, std::size_t frames,
           bool counts = true);
  /// Finds the peaks among the last frames.
  void finish();

  /// In dBTP, if it is above the floor.
  std::optional<double> db() const;

 private:
  float floor_;
  TruePeakMeter meter_;
  AudioBuffer block_;  ///< With the meter's history ahead of it.
  AudioBuffer peaks_;
  float peak_ = 0;
};

}  // namespace soundstage::cli
