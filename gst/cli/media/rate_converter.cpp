#include "cli/media/rate_converter.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

/// At the lower rate. With the window below, it is flat to 0.45 of that rate and 100 dB down from
/// just above 0.5.
constexpr int kTaps = 128;
constexpr double kCutoff = 0.96;
constexpr double kKaiserBeta = 10;

}  // namespace

RateConverter::RateConverter(std::size_t channels, int from, int to) : from_(from), to_(to) {
  AVChannelLayout mono;
  av_channel_layout_default(&mono, 1);
  while (channels_.size() < channels) {
    SwrContext* made = nullptr;
    av::require_memory(swr_alloc_set_opts2(&made, &mono, AV_SAMPLE_FMT_FLTP, to, &mono,
                                           AV_SAMPLE_FMT_FLTP, from, 0, nullptr));
    channels_.emplace_back(made);
    av_opt_set_int(made, "filter_size", kTaps, 0);
    av_opt_set_double(made, "cutoff", kCutoff, 0);
    av_opt_set_double(made, "kaiser_beta", kKaiserBeta, 0);
    av::require_memory(swr_init(made));
  }
}

Samples RateConverter::convert(Samples samples) {
  const std::size_t count = channels_.size();
  const auto frames = static_cast<int>(samples.size() / count);
  plane_in_.resize(frames);
  plane_out_.resize(swr_get_out_samples(channels_[0].get(), frames));
  const auto* in = reinterpret_cast<const std::uint8_t*>(plane_in_.data());
  auto* out = reinterpret_cast<std::uint8_t*>(plane_out_.data());
  int made = 0;
  for (std::size_t c = 0; c < count; ++c) {
    for (int i = 0; i < frames; ++i) plane_in_[i] = samples[i * count + c];
    made = swr_convert(channels_[c].get(), &out, static_cast<int>(plane_out_.size()), &in, frames);
    av::require_memory(made);
    output_.resize(made * count);
    for (int i = 0; i < made; ++i) output_[i * count + c] = plane_out_[i];
  }
  frames_in_ += frames;
  frames_out_ += made;
  return output_;
}

Samples RateConverter::finish() {
  const std::int64_t missing = av_rescale(frames_in_, to_, from_) - frames_out_;
  convert(std::vector<float>(channels_.size() * 2 * kTaps * (1 + from_ / to_)));
  output_.resize(std::max<std::int64_t>(missing, 0) * channels_.size());
  return output_;
}

}  // namespace soundstage::cli
