#pragma once

#include <soundstage/audio_view.h>
#include <soundstage/smoothstep.h>

#include <algorithm>
#include <cstddef>

namespace soundstage::gst {

/// Fades the mix out ahead of a change of channels, and in after it. Two outputs cannot overlap in
/// one stream, and whatever follows the mixer starts afresh at new caps, so they meet in silence.
class OutputFade {
 public:
  explicit OutputFade(int rate = 0) : length_(rate / kFadesPerSecond), height_(length_) {}

  void fall() { falling_ = true; }
  void rise() { falling_ = false; }
  void rise_from_silence() {
    height_ = 0;
    rise();
  }
  bool falling() const { return falling_; }
  bool silent() const { return height_ == 0; }

  /// `after` frames follow in the same buffer. Caps change between buffers, so a fall waits until
  /// it can end with one.
  void apply(Output audio, std::size_t after) {
    if (height_ == length_ && !falling_) return;
    for (std::size_t i = 0; i < audio.frames(); ++i) {
      if (!falling_) {
        height_ = std::min(height_ + 1, length_);
      } else if (height_ < length_ || audio.frames() - i + after <= length_) {
        height_ -= std::min<std::size_t>(height_, 1);
      }
      const double along = static_cast<double>(height_) / static_cast<double>(length_);
      const auto gain = static_cast<float>(smoothstep(along));
      for (std::size_t c = 0; c < audio.channels(); ++c) audio[c][i] *= gain;
    }
  }

 private:
  static constexpr int kFadesPerSecond = 100;

  std::size_t length_;
  std::size_t height_;
  bool falling_ = false;
};

}  // namespace soundstage::gst
