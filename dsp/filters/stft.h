#pragma once

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "core/kernels.h"
#include "filters/real_fft.h"

namespace soundstage {

/// Short-time analysis and resynthesis with root-Hann windows that overlap by half. Spectra that
/// pass unchanged give back the input, first frame included, size() frames later.
///
/// In each frame, an output is synthesised, or passed from the input of its number, or silent.
class Stft {
 public:
  Stft(std::size_t size, std::size_t inputs, std::size_t outputs);

  std::size_t size() const { return fft_.size(); }
  std::size_t hop() const { return size() / 2; }
  std::size_t bins() const { return fft_.bins(); }

  /// How many frames step() can take.
  std::size_t room() const { return hop() - filled_ % hop(); }

  /// Calls `on_frame()` if a hop was filled last time. That reads the input with analyse() or
  /// newest_hop(), and calls synthesise() or pass() for each output that is not silent. The output
  /// is valid until the next call.
  template <class OnFrame>
  Input step(Input in, OnFrame&& on_frame) {
    if (filled_ == hop()) {
      on_frame();
      end_frame();
    }
    copy(in, hops_[newest_].view().slice(filled_, in.frames()));
    filled_ += in.frames();
    return {results_.data(), results_.size(), in.frames(), filled_ - in.frames()};
  }

  /// The same for any number of frames.
  template <class OnFrame>
  void process(Input in, Output out, OnFrame&& on_frame) {
    for (std::size_t done = 0; done < in.frames();) {
      const std::size_t frames = std::min(in.frames() - done, room());
      copy(step(in.slice(done, frames), on_frame), out.slice(done, frames));
      done += frames;
    }
  }

  /// The second half of the current frame.
  Input newest_hop() const { return hops_[newest_].view(); }
  void analyse(std::size_t input, Spectrum spectrum);
  void synthesise(std::size_t output, Spectrum spectrum);
  /// As if the input's spectrum had been scaled and synthesised, but with no transform. At a steady
  /// gain of 1, it is the input bit for bit.
  void pass(std::size_t channel, float gain) { lanes_[channel].gain = gain; }

  void reset();

 private:
  /// How an output is made in this frame, and how it was in the last.
  struct Lane {
    bool synthesised = false;
    float gain = 0;
    bool was_synthesised = false;
    float last_gain = 0;
    bool was_silent = true;
  };

  /// The first half of the current frame, which is the next to leave.
  const float* older_hop(std::size_t input) const { return hops_[(newest_ + 2) % 3][input]; }
  /// The last frame's share of that hop, size() times too large, as the transform leaves it.
  const float* tail_of(std::size_t output);
  /// Finishes that hop with the first half of `frame_`.
  void add_to_tail(std::size_t output);
  const float* finish_passing(std::size_t output);
  void end_frame();

  RealFft fft_;
  AudioBuffer window_;
  AudioBuffer frame_;
  std::array<AudioBuffer, 3> hops_;
  std::size_t newest_ = 0;
  std::size_t filled_ = 0;
  AudioBuffer finished_;
  AudioBuffer overlap_;
  std::vector<Lane> lanes_;
  std::vector<const float*> results_;
};

}  // namespace soundstage
