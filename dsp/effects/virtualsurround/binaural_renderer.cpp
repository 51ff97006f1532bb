#include "effects/virtualsurround/binaural_renderer.h"

#include <soundstage/virtualsurround.h>

#include <algorithm>

#include "core/kernels.h"

namespace soundstage {
namespace {

/// With the lead and the limiter, the latency stays under 8 ms.
constexpr double kLongestBlockSeconds = 0.00581;
/// The near ear hears a sound up to half as long before the middle of the head would.
constexpr double kLeadSeconds = 0.0009;

}  // namespace

std::size_t binaural_latency(int rate) {
  return BinauralRenderer::block_at(rate) + BinauralRenderer::lead_at(rate);
}

std::size_t BinauralRenderer::block_at(int rate) {
  std::size_t best = 32;
  for (std::size_t frames = best; frames <= frames_in(kLongestBlockSeconds, rate); frames += 32) {
    if (RealFft::fast_size_near(static_cast<double>(frames)) == frames) best = frames;
  }
  return best;
}

std::size_t BinauralRenderer::lead_at(int rate) {
  return frames_in(kLeadSeconds, rate);
}

BinauralRenderer::BinauralRenderer(std::unique_ptr<SourceFilters> filters, int rate)
    : filters_(std::move(filters)),
      orientation_(static_cast<double>(block_at(rate)) / rate),
      planes_(filters_->sources().size()),
      taps_(SourceFilters::kMostTapsASource * planes_.size()),
      convolver_(filters_->responses(), planes_.size(), taps_.size()) {}

void BinauralRenderer::process(Input in, Output ears) {
  if (planes_.empty()) return silence(ears);
  for (std::size_t done = 0; done < in.frames();) {
    const std::size_t frames = std::min(in.frames() - done, convolver_.room());
    if (frames == convolver_.room() && orientation_.step()) find_filters();
    for (std::size_t s = 0; s < planes_.size(); ++s)
      planes_[s] = in[filters_->sources()[s].channel] + done;
    convolver_.process({planes_.data(), planes_.size(), frames}, ears.slice(done, frames));
    done += frames;
  }
}

void BinauralRenderer::reset() {
  orientation_.settle();
  find_filters();
  convolver_.reset();
}

void BinauralRenderer::find_filters() {
  taps_.clear();
  filters_->find(orientation_, taps_);
  convolver_.choose(taps_);
}

}  // namespace soundstage
