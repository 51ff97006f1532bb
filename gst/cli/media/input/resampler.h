#pragma once

#include <functional>

#include "cli/media/input/block.h"
#include "cli/media/rate_converter.h"

namespace soundstage::cli {

/// Brings blocks to the rate of the first. Those that have it pass untouched.
class Resampler {
 public:
  using Sink = std::function<void(Block)>;

  explicit Resampler(Sink sink) : sink_(std::move(sink)) {}

  void push(Block block);
  /// Passes on what the filters still hold.
  void flush();

 private:
  void pass_on(Samples samples, std::optional<double> time);

  Sink sink_;
  int rate_ = 0;
  int input_rate_ = 0;
  std::shared_ptr<const Layout> layout_;
  PlaybackHints hints_;
  std::optional<RateConverter> converter_;
};

}  // namespace soundstage::cli
