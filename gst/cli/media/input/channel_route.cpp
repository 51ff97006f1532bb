#include "cli/media/input/channel_route.h"

#include <soundstage/processor.h>

#include <algorithm>
#include <numeric>

#include "cli/failure.h"
#include "cli/media/channels.h"
#include "cli/media/input/tracks.h"
#include "core/text.h"

namespace soundstage::cli {
namespace {

/// Full scale is a power of two, so no integer of up to 24 bits is rounded.
template <class Sample>
float to_float(Sample sample) {
  if constexpr (std::is_floating_point_v<Sample>) {
    return static_cast<float>(sample);
  } else if constexpr (std::is_unsigned_v<Sample>) {
    return static_cast<float>(sample - 128) / 128;
  } else {
    return static_cast<float>(sample) / -static_cast<float>(std::numeric_limits<Sample>::min());
  }
}

template <class Sample>
void gather(const AVFrame& frame, std::size_t first, std::span<const std::size_t> picks,
            std::span<float> out) {
  const bool planar = av_sample_fmt_is_planar(static_cast<AVSampleFormat>(frame.format)) != 0;
  const std::size_t stride = planar ? 1 : frame.ch_layout.nb_channels;
  const auto start = [&](std::size_t channel) {
    return reinterpret_cast<const Sample*>(frame.extended_data[planar ? channel : 0]) +
           first * stride + (planar ? 0 : channel);
  };
  if (stride == picks.size() && std::is_sorted(picks.begin(), picks.end())) {
    std::transform(start(picks[0]), start(picks[0]) + out.size(), out.begin(),
                   [](Sample sample) { return to_float(sample); });
    return;
  }
  for (std::size_t c = 0; c < picks.size(); ++c) {
    const Sample* in = start(picks[c]);
    for (std::size_t i = c; i < out.size(); i += picks.size(), in += stride) out[i] = to_float(*in);
  }
}

auto gatherer(int format) {
  switch (av_get_packed_sample_fmt(static_cast<AVSampleFormat>(format))) {
    case AV_SAMPLE_FMT_U8:
      return gather<std::uint8_t>;
    case AV_SAMPLE_FMT_S16:
      return gather<std::int16_t>;
    case AV_SAMPLE_FMT_S32:
      return gather<std::int32_t>;
    case AV_SAMPLE_FMT_S64:
      return gather<std::int64_t>;
    case AV_SAMPLE_FMT_DBL:
      return gather<double>;
    default:
      return gather<float>;
  }
}

std::vector<float> adapt(const std::vector<std::vector<float>>& matrix, Samples in) {
  const std::size_t channels = matrix[0].size();
  std::vector<float> out;
  out.reserve(in.size() / channels * matrix.size());
  for (std::size_t i = 0; i < in.size(); i += channels) {
    for (const std::vector<float>& row : matrix)
      out.push_back(std::inner_product(row.begin(), row.end(), &in[i], 0.0F));
  }
  return out;
}

ChannelMap map_of(const std::vector<AVChannel>& speakers) {
  std::vector<AVChannelCustom> custom(speakers.size());
  for (std::size_t c = 0; c < speakers.size(); ++c) custom[c].id = speakers[c];
  AVChannelLayout layout{};
  layout.order = AV_CHANNEL_ORDER_CUSTOM;
  layout.nb_channels = static_cast<int>(custom.size());
  layout.u.map = custom.data();
  return ChannelMap::of(layout);
}

/// FLAC's own comment, which FFmpeg reads neither in Ogg nor if it says "none".
std::vector<AVChannel> speakers_in_mask(const std::string& text, std::size_t channels) {
  const std::uint64_t mask = std::strtoull(text.c_str(), nullptr, 0);
  std::vector<AVChannel> speakers;
  for (int bit = 0; bit < 18; ++bit) {
    if ((mask >> bit & 1) != 0) speakers.push_back(static_cast<AVChannel>(bit));
  }
  if (mask == 0) speakers.assign(channels, AV_CHAN_UNKNOWN);
  return speakers;
}

}  // namespace

bool is_pcm(AVCodecID codec) {
  return codec >= AV_CODEC_ID_PCM_S16LE && codec < AV_CODEC_ID_ADPCM_IMA_QT &&
         av_get_exact_bits_per_sample(codec) > 0;
}

void ChannelRoute::Uninit::operator()(AVChannelLayout* layout) const {
  av_channel_layout_uninit(layout);
  delete layout;
}

ChannelRoute::ChannelRoute(const AVFormatContext& container, const AVStream& stream,
                           const Header& header, const InputOptions& options, Warn warn)
    : options_(options), warn_(std::move(warn)), planned_for_(new AVChannelLayout{}) {
  const AVCodecParameters& codec = *stream.codecpar;
  if (const auto found = header.tracks.find(stream.id); found != header.tracks.end())
    stated_ = found->second.channels;
  // Other codecs have an order of their own, which their decoders know.
  if (!is_pcm(codec.codec_id) ||
      (stated_.ffmpeg_differs && tag_of(container, stream, "encoder").starts_with("Lav")))
    stated_.speakers.clear();
  const std::string mask = tag_of(container, stream, "WAVEFORMATEXTENSIBLE_CHANNEL_MASK");
  if (codec.codec_id == AV_CODEC_ID_FLAC && !mask.empty())
    stated_.speakers = speakers_in_mask(mask, codec.ch_layout.nb_channels);
  if (stated_.field == Content::kAuto && text::lower_case(options.path).ends_with(".amb"))
    stated_.field = Content::kFuma;
}

void ChannelRoute::plan(const AVChannelLayout& decoded) {
  const auto channels = static_cast<std::size_t>(decoded.nb_channels);
  const bool overruled = options_.layout && options_.layout->size() == channels;
  av_channel_layout_copy(planned_for_.get(), &decoded);
  adapts_ = false;
  if (!overruled) {
    if (!stated_.refusal.empty()) fail_reading(options_.path, stated_.refusal);
    if (!stated_.warning.empty()) warn_(in_quotes(options_.path) + ' ' + stated_.warning);
    const bool ambisonic = decoded.order == AV_CHANNEL_ORDER_AMBISONIC && channels >= 4;
    if (is_field(stated_.field)) return plan_field(stated_.field, channels);
    if (ambisonic) return plan_field(Content::kAmbix, channels);
  }
  ChannelMap map = overruled                             ? ChannelMap::of(*options_.layout)
                   : channels == 2                       ? ChannelMap::of(Layout::named("stereo"))
                   : stated_.speakers.size() == channels ? map_of(stated_.speakers)
                                                         : ChannelMap::of(decoded);
  layout_ = std::make_shared<Layout>(std::move(map.layout));
  picks_ = std::move(map.place);
}

void ChannelRoute::plan_field(Content field, std::size_t channels) {
  picks_ = stated_.picks;
  adapts_ = !stated_.adaptor.empty();
  if (std::any_of(picks_.begin(), picks_.end(), [&](std::size_t c) { return c >= channels; }) ||
      (adapts_ && stated_.adaptor[0].size() != channels)) {
    fail_reading(options_.path, "the sound field that it states does not fit its " +
                                    std::to_string(channels) + " channels");
  }
  if (picks_.empty() || (stated_.pair_may_follow && picks_.size() + 2 == channels)) {
    while (picks_.size() < channels) picks_.push_back(picks_.size());
  }
  if (picks_.size() < channels)
    warn_(in_quotes(options_.path) + " has channels beside its sound field, which are left out");
  layout_ = std::make_shared<Layout>(
      Layout::unpositioned(adapts_ ? stated_.adaptor.size() : picks_.size(), field));
}

Block ChannelRoute::convert(const AVFrame& frame, std::int64_t first, std::int64_t frames) {
  const int channels = frame.ch_layout.nb_channels;
  if (frame.sample_rate < kMinRate || frame.sample_rate > kMaxRate || channels < 1 ||
      channels > kMaxChannels) {
    fail_reading(options_.path, "it has " + std::to_string(channels) + " channels at " +
                                    std::to_string(frame.sample_rate) +
                                    " Hz; the limits are 66 channels and 8000 to 384000 Hz");
  }
  if (!layout_ || av_channel_layout_compare(planned_for_.get(), &frame.ch_layout) != 0)
    plan(frame.ch_layout);
  Block block{layout_, frame.sample_rate, frames, std::vector<float>(frames * picks_.size()), {}};
  gatherer(frame.format)(frame, first, picks_, block.samples);
  if (adapts_) block.samples = adapt(stated_.adaptor, block.samples);
  return block;
}

}  // namespace soundstage::cli
