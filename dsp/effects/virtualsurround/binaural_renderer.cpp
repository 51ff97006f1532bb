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

std::shared_ptr<PartitionedResponses> silent_filters(std::size_t sources, std::size_t block) {
  std::vector<PartitionedResponses::Path> paths;
  for (std::size_t s = 0; s < sources; ++s) {
    for (const std::size_t ear : {0, 1})
      paths.push_back({s, ear, std::vector<float>(kParts * block)});
  }
  return std::make_shared<PartitionedResponses>(paths, block);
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
      summed_(2, kParts * block_),
      filters_(silent_filters(sources_.size(), block_)),
      workspace_(block_),
      convolver_(filters_),
      planes_(sources_.size()) {}

void BinauralRenderer::process(Input in, Output ears) {
  if (sources_.empty()) {
    for (const std::size_t ear : {0, 1}) std::fill_n(ears[ear], ears.frames(), 0.0F);
    return;
  }
  for (std::size_t done = 0; done < in.frames();) {
    const std::size_t frames = std::min(in.frames() - done, convolver_.room());
    for (std::size_t s = 0; s < sources_.size(); ++s) planes_[s] = in[sources_[s].channel] + done;
    convolver_.process({planes_.data(), planes_.size(), frames}, ears.slice(done, frames));
    done += frames;
    if (convolver_.room() == block_ && orientation_.step()) {
      find_filters();
      convolver_.fade_to_new_responses(workspace_.padded[0]);
    }
  }
}

void BinauralRenderer::reset() {
  convolver_.reset();
  orientation_.settle();
  find_filters();
}

void BinauralRenderer::find_filters() {
  for (std::size_t s = 0; s < sources_.size(); ++s) {
    const std::vector<Vector3>& directions = sources_[s].directions;
    const float share = 1 / std::sqrt(static_cast<float>(directions.size()));
    summed_.clear();
    for (const Vector3 direction : directions)
      add(responses_.from(orientation_.turned(direction)).view(), summed_.view());
    for (const std::size_t ear : {0, 1})
      filters_->replace(2 * s + ear, {summed_[ear], kParts * block_}, share, workspace_);
  }
}

}  // namespace soundstage
