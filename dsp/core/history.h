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

  /// Delays a block by at most the depth, and stores no more of it than that. `in` and `out` may be
  /// the same.
  void delay(const float* in, float* out, std::size_t frames, std::size_t by) {
    const std::size_t stored = std::min(frames, depth_);
    const float* const earlier = push(in + frames - stored, stored) - by;
    if (frames > by) std::memmove(out + by, in, (frames - by) * sizeof(float));
    std::copy_n(earlier, std::min(frames, by), out);
  }
  void delay(const float* in, float* out, std::size_t frames) { delay(in, out, frames, depth_); }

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

/// A past of which only a tap or two are read. Unlike a History, it never has to move.
class DelayLine {
 public:
  explicit DelayLine(std::size_t longest_frames)
      : ring_frames_((longest_frames + kBlockFrames + kCacheLine - 1) / kCacheLine * kCacheLine),
        samples_(ring_frames_ + kBlockFrames) {}

  /// Takes at most kBlockFrames.
  void push(const float* block, std::size_t frames) {
    const std::size_t first = std::min(frames, ring_frames_ - end_);
    std::copy_n(block, first, samples_.data() + end_);
    std::copy_n(block + first, frames - first, samples_.data());
    end_ += frames;
    if (end_ >= ring_frames_) end_ -= ring_frames_;
  }

  /// The last `frames` that came, that much earlier. They are valid until the next push.
  const float* tap(std::size_t delay, std::size_t frames) {
    const std::size_t back = delay + frames;
    const std::size_t start = end_ >= back ? end_ - back : end_ + ring_frames_ - back;
    if (start + frames > ring_frames_)
      std::copy_n(samples_.data(), start + frames - ring_frames_, samples_.data() + ring_frames_);
    return samples_.data() + start;
  }

  void reset() { std::ranges::fill(samples_, 0.0F); }

 private:
  static constexpr std::size_t kCacheLine = 16;

  std::size_t ring_frames_;
  std::vector<float> samples_;  // the ring, and room to finish a tap that goes round its end
  std::size_t end_ = 0;
};

/// One fixed delay for several channels.
class Delay {
 public:
  Delay(std::size_t channels, std::size_t frames)
      : frames_(frames), lines_(frames == 0 ? 0 : channels, DelayLine(frames)), taps_(channels) {}

  /// Takes a block of at most kBlockFrames. The delayed block is valid until the next call.
  Input process(Input in) {
    if (frames_ == 0) return in;
    for (std::size_t c = 0; c < lines_.size(); ++c) {
      lines_[c].push(in[c], in.frames());
      taps_[c] = lines_[c].tap(frames_, in.frames());
    }
    return {taps_.data(), taps_.size(), in.frames()};
  }

  /// In place of process(), while nobody listens: keeps only what the next block would need.
  void skip(Input in) {
    const std::size_t kept = std::min(in.frames(), frames_);
    for (std::size_t c = 0; c < lines_.size(); ++c)
      lines_[c].push(in[c] + in.frames() - kept, kept);
  }

  std::size_t frames() const { return frames_; }

  void reset() {
    for (DelayLine& line : lines_) line.reset();
  }

 private:
  std::size_t frames_;
  std::vector<DelayLine> lines_;
  std::vector<const float*> taps_;
};

}  // namespace soundstage
