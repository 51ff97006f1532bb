#include "filters/stft.h"

#include <cmath>

#include "core/units.h"

namespace soundstage {

Stft::Stft(std::size_t size, std::size_t inputs, std::size_t outputs)
    : fft_(size),
      windows_(2, size),
      frame_(1, size),
      hops_{{inputs, size / 2}, {inputs, size / 2}},
      finished_(outputs, size / 2),
      overlap_(outputs, size / 2),
      synthesised_(outputs) {
  const auto length = static_cast<double>(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double root_hann = std::sin(kPi * (static_cast<double>(i) + 0.5) / length);
    windows_[0][i] = static_cast<float>(root_hann);
    windows_[1][i] = static_cast<float>(root_hann / length);
  }
}

void Stft::analyse(std::size_t input, Spectrum spectrum) {
  kernels::multiply(hops_[1 - newest_][input], windows_[0], frame_[0], hop());
  kernels::multiply(hops_[newest_][input], windows_[0] + hop(), frame_[0] + hop(), hop());
  fft_.forward(frame_[0], spectrum);
}

void Stft::synthesise(std::size_t output, Spectrum spectrum) {
  fft_.inverse(spectrum, frame_[0]);
  kernels::multiply_add(frame_[0], windows_[1], overlap_[output], finished_[output], hop());
  kernels::multiply(frame_[0] + hop(), windows_[1] + hop(), overlap_[output], hop());
  synthesised_[output] = true;
}

void Stft::end_frame() {
  for (std::size_t c = 0; c < synthesised_.size(); ++c) {
    if (!synthesised_[c]) {
      std::copy_n(overlap_[c], hop(), finished_[c]);
      std::fill_n(overlap_[c], hop(), 0.0F);
    }
    synthesised_[c] = false;
  }
  newest_ = 1 - newest_;
  filled_ = 0;
}

void Stft::reset() {
  for (AudioBuffer& audio : hops_) audio.clear();
  finished_.clear();
  overlap_.clear();
  filled_ = 0;
}

}  // namespace soundstage
