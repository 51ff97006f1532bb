#include "route/transform.h"

#include <utility>

namespace soundstage {

SpectralFrame::SpectralFrame(std::size_t window_frames, std::size_t inputs, std::size_t signals)
    : stft_(window_frames, inputs, signals),
      inputs_(inputs),
      spectra_(signals, stft_.bins()),
      states_(signals) {}

Spectrum SpectralFrame::read(std::size_t signal) {
  State& state = states_[signal];
  const Spectrum spectrum = spectra_[signal];
  if (state.known) return spectrum;
  state.known = true;
  if (signal < inputs_) {
    stft_.analyse(signal, spectrum);
    if (state.gain != 1) scale(signal, std::exchange(state.gain, 1));
  } else {
    for (float* const part : {spectrum.re, spectrum.im}) std::fill_n(part, stft_.bins(), 0.0F);
  }
  return spectrum;
}

Spectrum SpectralFrame::modify(std::size_t signal) {
  states_[signal].changed = true;
  return read(signal);
}

Spectrum SpectralFrame::write(std::size_t signal) {
  states_[signal].known = states_[signal].changed = true;
  return spectra_[signal];
}

void SpectralFrame::scale(std::size_t signal, float gain) {
  State& state = states_[signal];
  state.gain *= gain;
  if (!state.known || gain == 1) return;
  for (float* const part : {spectra_[signal].re, spectra_[signal].im})
    kernels::scale(part, {gain}, part, stft_.bins());
}

void SpectralFrame::finish() {
  for (std::size_t signal = 0; signal < states_.size(); ++signal) {
    const State state = std::exchange(states_[signal], {});
    if (state.changed) {
      stft_.synthesise(signal, spectra_[signal]);
    } else if (signal < inputs_) {
      stft_.pass(signal, state.gain);
    }
  }
}

Input Transform::process(Input in, Output /*out*/) noexcept {
  return frame_->stft_.step(in, [this] {
    for (SpectralStage* stage : stages_) stage->process(*frame_);
    frame_->finish();
  });
}

std::size_t usual_window(int rate) {
  constexpr double kSeconds = 0.043;
  return RealFft::fast_size_near(kSeconds * rate);
}

}  // namespace soundstage
