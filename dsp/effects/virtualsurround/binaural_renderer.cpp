#include "effects/virtualsurround/binaural_renderer.h"

#include <soundstage/virtualsurround.h>

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace soundstage {
namespace {

/// With the lead and the limiter, the latency stays under 8 ms.
constexpr double kLongestBlockSeconds = 0.00581;
/// The near ear hears a sound up to half as long before the middle of the head would.
constexpr double kLeadSeconds = 0.0009;
/// A response is this many blocks long.
constexpr std::size_t kParts = 2;

std::size_t block_at(int rate) {
  std::size_t best = 32;
  for (std::size_t frames = best; frames <= frames_in(kLongestBlockSeconds, rate); frames += 32) {
    if (RealFft::fast_size_near(static_cast<double>(frames)) == frames) best = frames;
  }
  return best;
}

}  // namespace

std::size_t binaural_latency(int rate) {
  return block_at(rate) + frames_in(kLeadSeconds, rate);
}

std::size_t EarResponses::frames_at(int rate) {
  return kParts * block_at(rate);
}

EarResponses::EarResponses(std::shared_ptr<const AlignedHead> head, int rate)
    : head_(std::move(head)),
      lead_(frames_in(kLeadSeconds, rate)),
      lead_seconds_(static_cast<double>(lead_) / rate),
      fft_(frames_at(rate)),
      window_(fft_.size()),
      spectrum_(1, fft_.bins()),
      responses_(2, fft_.size()) {
  for (auto& gains : gains_) gains.resize(fft_.bins());
  const auto frames = static_cast<double>(fft_.size());
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const auto frame = static_cast<double>(i);
    const double fade = std::min(ramp(frame + 1, 0, 0.25 * static_cast<double>(lead_)),
                                 ramp(frames - frame, 0, 0.1 * frames));
    window_[i] = static_cast<float>(square(std::sin(kPi / 2 * fade)) / frames);
  }
}

const AudioBuffer& EarResponses::from(Vector3 direction) {
  head_->respond(direction, lead_seconds_, gains_[0], gains_[1]);
  const Spectrum spectrum = spectrum_[0];
  for (const std::size_t ear : {0, 1}) {
    for (std::size_t k = 0; k < fft_.bins(); ++k) {
      spectrum.re[k] = gains_[ear][k].real();
      spectrum.im[k] = gains_[ear][k].imag();
    }
    spectrum.im[0] = spectrum.im[fft_.bins() - 1] = 0;
    fft_.inverse(spectrum, responses_[ear]);
    kernels::multiply(responses_[ear], window_.data(), responses_[ear], fft_.size());
  }
  return responses_;
}

BinauralRenderer::BinauralRenderer(std::shared_ptr<const AlignedHead> head,
                                   std::vector<Source> sources, int rate)
    : block_(block_at(rate)),
      sources_(std::move(sources)),
      responses_(std::move(head), rate),
      orientation_(static_cast<double>(block_) / rate),
      fft_(2 * block_),
      inputs_(sources_.size(), fft_.size()),
      outputs_(2, fft_.size()),
      summed_(2, kParts * block_),
      scratch_(1, fft_.size()),
      signals_(kParts * sources_.size(), fft_.bins()),
      filters_(2 * kParts * sources_.size(), fft_.bins()),
      sum_(1, fft_.bins()),
      products_(kParts * sources_.size()) {}

void BinauralRenderer::process(Input in, Output ears) {
  for (std::size_t done = 0; done < in.frames();) {
    const std::size_t frames = std::min(in.frames() - done, block_ - filled_);
    const std::size_t place = block_ + filled_;
    for (std::size_t s = 0; s < sources_.size(); ++s)
      std::copy_n(in[sources_[s].channel] + done, frames, inputs_[s] + place);
    copy(outputs_.view().slice(place, frames), ears.slice(done, frames));
    done += frames;
    filled_ = (filled_ + frames) % block_;
    if (filled_ == 0) render_block();
  }
}

void BinauralRenderer::reset() {
  inputs_.clear();
  outputs_.clear();
  signals_.clear();
  filled_ = 0;
  orientation_.settle();
  find_filters();
}

void BinauralRenderer::find_filters() {
  scratch_.clear();
  for (std::size_t s = 0; s < sources_.size(); ++s) {
    const std::vector<Vector3>& directions = sources_[s].directions;
    const Line scale{
        1 / (static_cast<float>(fft_.size()) * std::sqrt(static_cast<float>(directions.size())))};
    summed_.clear();
    for (const Vector3 direction : directions)
      add(responses_.from(orientation_.turned(direction)).view(), summed_.view());
    for (const std::size_t ear : {0, 1}) {
      for (std::size_t part = 0; part < kParts; ++part) {
        kernels::scale(summed_[ear] + part * block_, scale, scratch_[0], block_);
        fft_.forward(scratch_[0], filters_[(ear * sources_.size() + s) * kParts + part]);
      }
    }
  }
}

void BinauralRenderer::convolve(std::size_t ear, float* out) {
  for (std::size_t s = 0; s < sources_.size(); ++s) {
    for (std::size_t part = 0; part < kParts; ++part) {
      products_[s * kParts + part] = {signals_[s * kParts + (newest_ + part) % kParts],
                                      filters_[(ear * sources_.size() + s) * kParts + part]};
    }
  }
  Convolver::sum(products_, sum_[0], fft_.bins());
  fft_.inverse(sum_[0], out);
}

void BinauralRenderer::render_block() {
  newest_ = (newest_ + kParts - 1) % kParts;
  for (std::size_t s = 0; s < sources_.size(); ++s) {
    fft_.forward(inputs_[s], signals_[s * kParts + newest_]);
    std::copy_n(inputs_[s] + block_, block_, inputs_[s]);
  }
  for (const std::size_t ear : {0, 1}) convolve(ear, outputs_[ear]);
  if (!orientation_.step()) return;

  find_filters();
  const Line fade{0, 1.0F / static_cast<float>(block_)};
  for (const std::size_t ear : {0, 1}) {
    convolve(ear, scratch_[0]);
    float* const out = outputs_[ear] + block_;
    kernels::crossfade(out, scratch_[0] + block_, fade, out, block_);
  }
}

}  // namespace soundstage
