#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/kernels.h"

namespace soundstage {

/// A limiter's slow stage. A reduction that is needed twice within two seconds is held, and given
/// back slowly, so that loud programme is turned down steadily. A lone peak leaves no trace.
///
/// It only keeps a gain that the fast stage has already reached, and so needs no attack of its own.
class SlowGain {
 public:
  /// The most that it holds. A gross overload would otherwise be heard for a long time after.
  static constexpr double kMostDb = 6;

  explicit SlowGain(int rate);

  bool rests() const { return gain_ == 1; }

  /// Lowers the gains of the fast stage.
  void process(std::span<float> gains);
  /// Stands for that many gains of 1, while it rests.
  void skip(std::size_t frames);
  /// Forgets what was needed, and gives the gain back quickly.
  void let_go();
  void reset();

 private:
  /// The lowest gains in a stretch of time.
  struct Period {
    float needed = 1;
    float recurred = 1;
  };

  void end_period();
  void start_rise();

  std::size_t period_frames_;
  std::size_t apart_periods_;
  std::size_t hold_periods_;
  float slow_rise_;  // in each frame, as a share of the gain
  float quick_rise_;

  std::vector<Period> past_;  // the newest first
  Period now_;
  std::size_t phase_ = 0;
  float needed_earlier_ = 1;
  float held_ = 1;
  bool letting_go_ = false;
  float gain_ = 1;
  Line rise_{1};  // the most that the gain may be, in this period
};

}  // namespace soundstage
