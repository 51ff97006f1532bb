#include "filters/stft.h"

#include <cmath>

#include "design/units.h"

namespace soundstage {

Stft::Stft(std::size_t size, std::size_t inputs, std::size_t outputs)
    : fft_(size),
      windows_(2, size),
      frame_(1, size),
      hops_{{{inputs, size / 2}, {inputs, size / 2}, {inputs, size / 2}}},
      finished_(outputs, size / 2),
      overlap_(outputs, size / 2),
      lanes_(outputs),
      results_(outputs) {
  const auto length = static_cast<double>(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double root_hann = std::sin(kPi * (static_cast<double>(i) + 0.5) / length);
    windows_[0][i] = static_cast<float>(root_hann);
    windows_[1][i] = static_cast<float>(root_hann / length);
  }
  reset();
}

void Stft::analyse(std::size_t input, Spectrum spectrum) {
  kernels::multiply(older_hop(input), windows_[0], frame_[0], hop());
  kernels::multiply(hops_[newest_][input], windows_[0] + hop(), frame_[0] + hop(), hop());
  fft_.forward(frame_[0], spectrum);
}

const float* Stft::tail_of(std::size_t output) {
  const Lane& lane = lanes_[output];
  if (lane.was_synthesised) return overlap_[output];
  if (lane.last_gain == 0) {
    std::fill_n(overlap_[output], hop(), 0.0F);
    return overlap_[output];
  }
  kernels::scale(older_hop(output), {lane.last_gain * size()}, overlap_[output], hop());
  for (const std::size_t window : {0, 1})
    kernels::multiply(overlap_[output], windows_[window] + hop(), overlap_[output], hop());
  return overlap_[output];
}

void Stft::synthesise(std::size_t output, Spectrum spectrum) {
  fft_.inverse(spectrum, frame_[0]);
  kernels::multiply_add(frame_[0], windows_[1], tail_of(output), finished_[output], hop());
  kernels::multiply(frame_[0] + hop(), windows_[1] + hop(), overlap_[output], hop());
  lanes_[output].synthesised = true;
}

const float* Stft::finish_passing(std::size_t output) {
  const Lane& lane = lanes_[output];
  if (!lane.was_synthesised && lane.gain == lane.last_gain) {
    if (lane.gain == 1) return older_hop(output);
    if (lane.gain != 0) {
      kernels::scale(older_hop(output), {lane.gain}, finished_[output], hop());
    } else if (!lane.was_silent) {
      std::fill_n(finished_[output], hop(), 0.0F);
    }
  } else if (lane.gain == 0) {
    std::copy_n(tail_of(output), hop(), finished_[output]);
  } else {
    kernels::scale(older_hop(output), {lane.gain * size()}, frame_[0], hop());
    kernels::multiply(frame_[0], windows_[0], frame_[0], hop());
    kernels::multiply_add(frame_[0], windows_[1], tail_of(output), finished_[output], hop());
  }
  return finished_[output];
}

void Stft::end_frame() {
  for (std::size_t c = 0; c < lanes_.size(); ++c) {
    Lane& lane = lanes_[c];
    results_[c] = lane.synthesised ? finished_[c] : finish_passing(c);
    const bool silent =
        !lane.synthesised && !lane.was_synthesised && lane.gain == 0 && lane.last_gain == 0;
    lane = {.was_synthesised = lane.synthesised, .last_gain = lane.gain, .was_silent = silent};
  }
  newest_ = (newest_ + 1) % hops_.size();
  filled_ = 0;
}

void Stft::reset() {
  for (AudioBuffer& audio : hops_) audio.clear();
  std::ranges::fill(lanes_, Lane{});
  finished_.clear();
  for (std::size_t c = 0; c < results_.size(); ++c) results_[c] = finished_[c];
  filled_ = 0;
}

}  // namespace soundstage
