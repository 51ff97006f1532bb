#pragma once

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/kernels.h"
#include "filters/real_fft.h"

namespace soundstage {

/// Short-time analysis and resynthesis with root-Hann windows that overlap by half. Spectra that
/// pass unchanged give back the input, first frame included, size() frames later.
class Stft {
 public:
  Stft(std::size_t size, std::size_t inputs, std::size_t outputs);

  std::size_t size() const { return fft_.size(); }
  std::size_t hop() const { return size() / 2; }
  std::size_t bins() const { return fft_.bins(); }

  /// Calls `on_frame()` once a hop. It reads the input with analyse() or newest_hop(), and calls
  /// synthesise() for each output that is not silent.
  template <class OnFrame>
  void process(Input in, Output out, OnFrame&& on_frame) {
    for (std::size_t done = 0; done < in.frames();) {
      const std::size_t frames = std::min(in.frames() - done, hop() - filled_);
      copy(in.slice(done, frames), hops_[newest_].view().slice(filled_, frames));
      copy(finished_.view().slice(filled_, frames), out.slice(done, frames));
      done += frames;
      filled_ += frames;
      if (filled_ == hop()) {
        on_frame();
        end_frame();
      }
    }
  }

  /// The second half of the current frame.
  Input newest_hop() const { return hops_[newest_].view(); }
  void analyse(std::size_t input, Spectrum spectrum);
  void synthesise(std::size_t output, Spectrum spectrum);

  void reset();

 private:
  void end_frame();

  RealFft fft_;
  AudioBuffer windows_;  // for analysis, and for synthesis with the transform's scale taken out
  AudioBuffer frame_;
  AudioBuffer hops_[2];
  std::size_t newest_ = 0;
  std::size_t filled_ = 0;
  AudioBuffer finished_;
  AudioBuffer overlap_;
  std::vector<bool> synthesised_;
};

}  // namespace soundstage
