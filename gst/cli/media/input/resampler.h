#pragma once

#include <functional>

#include "cli/media/av.h"
#include "cli/media/input/block.h"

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
  /// Null flushes.
  void convert(const Block* block);

  Sink sink_;
  int rate_ = 0;
  int input_rate_ = 0;
  std::shared_ptr<const Layout> layout_;
  /// One for each channel, since libswresample takes no more than 64 together.
  std::vector<av::Owned<SwrContext>> filters_;
};

}  // namespace soundstage::cli
