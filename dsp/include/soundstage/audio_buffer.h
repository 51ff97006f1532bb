#pragma once

#include <soundstage/audio_view.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace soundstage {

/// Planar audio that owns its samples, which start as silence. Each channel begins on a cache line
/// and has `kMargin` spare floats on either side, so a vector loop may run past its ends.
class AudioBuffer {
 public:
  static constexpr std::size_t kMargin = 16;

  AudioBuffer() = default;
  AudioBuffer(std::size_t channels, std::size_t frames) : frames_(frames), planes_(channels) {
    const std::size_t stride = (frames + kMargin - 1) / kMargin * kMargin + 2 * kMargin;
    samples_.resize(channels * stride + kMargin);
    const auto address = reinterpret_cast<std::uintptr_t>(samples_.data()) / sizeof(float);
    float* const aligned = samples_.data() + (kMargin - address % kMargin) % kMargin;
    for (std::size_t c = 0; c < channels; ++c) planes_[c] = aligned + c * stride + kMargin;
  }
  AudioBuffer(AudioBuffer&&) noexcept = default;
  AudioBuffer& operator=(AudioBuffer&&) noexcept = default;

  std::size_t channels() const { return planes_.size(); }
  std::size_t frames() const { return frames_; }
  float* operator[](std::size_t channel) { return planes_[channel]; }
  const float* operator[](std::size_t channel) const { return planes_[channel]; }

  /// The first `frames` frames.
  Output view(std::size_t frames) { return {planes_.data(), planes_.size(), frames}; }
  Input view(std::size_t frames) const { return {planes_.data(), planes_.size(), frames}; }
  Output view() { return view(frames_); }
  Input view() const { return view(frames_); }

  void clear() { std::fill(samples_.begin(), samples_.end(), 0.0F); }

 private:
  std::size_t frames_ = 0;
  std::vector<float> samples_;
  std::vector<float*> planes_;
};

}  // namespace soundstage
