#include "cli/media/input/resampler.h"

#include <new>

extern "C" {
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

av::Owned<SwrContext> make_filter(int from, int to) {
  AVChannelLayout mono{};
  av_channel_layout_default(&mono, 1);
  SwrContext* made = nullptr;
  swr_alloc_set_opts2(&made, &mono, AV_SAMPLE_FMT_FLTP, to, &mono, AV_SAMPLE_FMT_FLTP, from, 0,
                      nullptr);
  av::Owned<SwrContext> filter(made);
  if (!filter) throw std::bad_alloc();
  // Flat to 20 kHz at 44.1, with images 120 dB down.
  av_opt_set_int(made, "filter_size", 192, 0);
  av_opt_set_double(made, "kaiser_beta", 12, 0);
  av_opt_set_double(made, "cutoff", 0.96, 0);
  if (swr_init(made) < 0) throw std::bad_alloc();
  return filter;
}

}  // namespace

void Resampler::push(Block block) {
  if (rate_ == 0) rate_ = block.rate;
  if (!filters_.empty() && (block.rate != input_rate_ || *block.layout != *layout_)) flush();
  if (block.rate == rate_) return sink_(std::move(block));
  input_rate_ = block.rate;
  layout_ = block.layout;
  while (filters_.size() < layout_->size()) filters_.push_back(make_filter(input_rate_, rate_));
  convert(&block);
}

void Resampler::flush() {
  if (!filters_.empty()) convert(nullptr);
  filters_.clear();
}

void Resampler::convert(const Block* block) {
  const std::size_t channels = filters_.size();
  const int frames = block != nullptr ? static_cast<int>(block->frames) : 0;
  Block out{layout_, rate_, 0, {}, {}};
  if (block != nullptr && block->time)
    out.time = *block->time - static_cast<double>(swr_get_delay(filters_[0].get(), rate_)) / rate_;
  std::vector<float> from(frames);
  std::vector<float> to(swr_get_out_samples(filters_[0].get(), frames));
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t i = 0; i < from.size() && !block->samples.empty(); ++i)
      from[i] = block->samples[i * channels + c];
    const auto* in = reinterpret_cast<const std::uint8_t*>(from.data());
    auto* into = reinterpret_cast<std::uint8_t*>(to.data());
    out.frames = std::max(0, swr_convert(filters_[c].get(), &into, static_cast<int>(to.size()),
                                         block != nullptr ? &in : nullptr, frames));
    out.samples.resize(out.frames * channels);
    for (std::int64_t i = 0; i < out.frames; ++i) out.samples[i * channels + c] = to[i];
  }
  sink_(std::move(out));
}

}  // namespace soundstage::cli
