#pragma once

#include <soundstage/analyse.h>
#include <soundstage/channels.h>

#include <cmath>
#include <deque>

#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// What has been found of a track. What cannot be measured is not finite.
struct Results {
  /// A finding, and the layout whose channels it counts.
  struct Found {
    Finding finding;
    Layout layout;
  };

  Layout layout;  ///< That which it has for longest.
  double seconds = 0;
  double lufs = NAN;
  double range_lu = NAN;
  double true_peak_db = NAN;
  double dialogue_lufs = NAN;
  double dialogue_share = NAN;
  double dialogue_over_background_lu = NAN;
  std::vector<Found> findings{};
};

/// Hands one track to the meters and the library's detectors.
class Examination {
 public:
  /// Its first frame is at that time. `heard` is about its first layout.
  Examination(int rate, double start_seconds, Heard heard, bool hears_talk, Warn warn);
  Examination(const Examination&) = delete;
  Examination& operator=(const Examination&) = delete;
  ~Examination();

  /// Throws DesignError for a format that the library does not take.
  void add(const Layout& layout, Samples samples);
  double seconds() const { return static_cast<double>(frames_) / rate_; }
  /// Once some audio has been added.
  Results finish();

 private:
  struct Part;

  Part& part_for(const Layout& stated);
  Samples without_bad_samples(Samples samples);

  int rate_;
  double start_seconds_;
  Heard heard_;
  bool hears_talk_;
  Warn warn_;
  std::vector<std::unique_ptr<Part>> parts_;
  Part* last_ = nullptr;
  std::uint64_t frames_ = 0;
  std::vector<float> mended_;
};

}  // namespace soundstage::cli
