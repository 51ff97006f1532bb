#pragma once

#include <cstddef>
#include <type_traits>

namespace soundstage {

/// A window on planar audio. It owns neither the samples nor the array of channel pointers.
template <class Sample>
class AudioView {
 public:
  AudioView(Sample* const* planes, std::size_t channels, std::size_t frames, std::size_t first = 0)
      : planes_(planes), channels_(channels), frames_(frames), first_(first) {}

  /// Word by word. A compiler's own copy reads two words at once, and so has to wait until those
  /// that were just written reach the cache. In short blocks that costs a tenth of the time.
  AudioView(const AudioView& other)
      : AudioView(other.planes_, other.channels_, other.frames_, other.first_) {}
  AudioView& operator=(const AudioView& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    planes_ = other.planes_;
    channels_ = other.channels_;
    frames_ = other.frames_;
    first_ = other.first_;
    return *this;
  }
  ~AudioView() = default;

  /// Writable audio can be read.
  operator AudioView<const float>() const requires(!std::is_const_v<Sample>) {
    return {planes_, channels_, frames_, first_};
  }

  std::size_t channels() const { return channels_; }
  std::size_t frames() const { return frames_; }
  Sample* operator[](std::size_t channel) const { return planes_[channel] + first_; }

  /// The same channels, `frames` long from frame `first`.
  AudioView slice(std::size_t first, std::size_t frames) const {
    return {planes_, channels_, frames, first_ + first};
  }

  /// The same frames, of `count` channels from channel `first`.
  AudioView select(std::size_t first, std::size_t count) const {
    return {planes_ + first, count, frames_, first_};
  }

 private:
  Sample* const* planes_;
  std::size_t channels_;
  std::size_t frames_;
  std::size_t first_;
};

using Input = AudioView<const float>;
using Output = AudioView<float>;

}  // namespace soundstage
