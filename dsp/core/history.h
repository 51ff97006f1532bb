#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <vector>

#include "core/control_clock.h"

namespace soundstage {

/// The recent past of one signal in one piece of memory, so that a delayed tap is a plain pointer.
class History {
 public:
  /// `depth` is the longest delay, in frames.
  explicit History(std::size_t depth)
      : depth_(depth), end_(depth), samples_(depth + std::max(depth / 2, 2 * kBlockFrames)) {}

  /// Room for the next `frames`, at most kBlockFrames, with the `depth` before them behind it.
  float* extend(std::size_t frames) {
    if (end_ + frames > samples_.size()) {
      std::memmove(samples_.data(), samples_.data() + end_ - depth_, depth_ * sizeof(float));
      end_ = depth_;
    }
    end_ += frames;
    return samples_.data() + end_ - frames;
  }

  /// Stores a block, and returns the stored copy.
  const float* push(const float* block, std::size_t frames) {
    float* const copy = extend(frames);
    std::copy_n(block, frames, copy);
    return copy;
  }

  /// Delays a block by the whole depth. `in` and `out` may be the same.
  void delay(const float* in, float* out, std::size_t frames) {
    std::copy_n(push(in, frames) - depth_, frames, out);
  }

  /// The last `frames` that came, up to the depth.
  const float* newest(std::size_t frames) const { return samples_.data() + end_ - frames; }
  std::size_t depth() const { return depth_; }

  void reset() {
    std::fill_n(samples_.begin(), depth_, 0.0F);
    end_ = depth_;
  }

 private:
  std::size_t depth_;
  std::size_t end_;
  std::vector<float> samples_;
};

/// One fixed delay for several channels.
class Delay {
 public:
  Delay(std::size_t channels, std::size_t frames)
      : frames_(frames), lines_(frames == 0 ? 0 : channels, History(frames)), taps_(channels) {}

  /// Takes a block of at most kBlockFrames. The delayed block is valid until the next call.
  Input process(Input in) {
    if (frames_ == 0) return in;
    for (std::size_t c = 0; c < lines_.size(); ++c) {
      taps_[c] = lines_[c].push(in[c], in.frames()) - frames_;
    }
    return {taps_.data(), taps_.size(), in.frames()};
  }

  std::size_t frames() const { return frames_; }

  void reset() {
    for (History& line : lines_) line.reset();
  }

 private:
  std::size_t frames_;
  std::vector<History> lines_;
  std::vector<const float*> taps_;
};

}  // namespace soundstage
