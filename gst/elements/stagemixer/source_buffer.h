#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>

namespace soundstage::gst {

/// A source's audio around the present: what is being gathered, and a stretch of what has played.
/// It is silent wherever nothing was written.
class SourceBuffer {
 public:
  SourceBuffer(std::size_t channels, std::size_t past_frames)
      : audio_(channels, past_frames), past_(past_frames), now_(past_frames), end_(past_frames) {}

  std::size_t channels() const { return audio_.channels(); }

  /// `first` counts from the present, and is at least minus `past_frames`. The view lasts until the
  /// next call.
  Output at(std::ptrdiff_t first, std::size_t frames);
  void advance(std::size_t frames);

 private:
  /// Makes it reach that far past the present.
  void extend(std::size_t ahead);
  /// Drops what is too old. There is room for twice the past, so this seldom happens.
  void rewind(std::size_t ahead);

  AudioBuffer audio_;
  std::size_t past_;
  std::size_t now_;
  std::size_t end_;
};

}  // namespace soundstage::gst
