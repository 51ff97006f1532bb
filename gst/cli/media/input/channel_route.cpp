#include "cli/media/input/channel_route.h"

#include <soundstage/processor.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/failure.h"
#include "cli/media/channels.h"
#include "cli/media/input/tracks.h"
#include "design/text.h"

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
  if (stride == picks.size() &&
      std::ranges::adjacent_find(picks, std::greater_equal{}) == picks.end()) {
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

std::vector<std::vector<float>> n3d_to_sn3d(std::size_t channels) {
  std::vector<std::vector<float>> matrix;
  for (std::size_t acn = 0; acn < channels; ++acn) {
    const double degree = std::floor(std::sqrt(acn));
    matrix.emplace_back(channels)[acn] = static_cast<float>(1 / std::sqrt(2 * degree + 1));
  }
  return matrix;
}

}  // namespace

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
  // FLAC's own comment, which FFmpeg reads neither in Ogg nor if it leaves channels unnamed.
  const std::string mask = tag_of(container, stream, "WAVEFORMATEXTENSIBLE_CHANNEL_MASK");
  if (codec.codec_id == AV_CODEC_ID_FLAC && !mask.empty() && !is_field(stated_.field))
    stated_ = read_wave_mask(std::strtoull(mask.c_str(), nullptr, 0), codec.ch_layout.nb_channels);
  if (stated_.field == Content::kAuto && text::lower_case(options.path).ends_with(".amb"))
    stated_.field = Content::kFuma;
}

void ChannelRoute::plan(const AVChannelLayout& decoded) {
  const auto count = static_cast<std::size_t>(decoded.nb_channels);
  av_channel_layout_copy(planned_for_.get(), &decoded);
  adaptor_.clear();
  for (const std::size_t c : options_.channels) {
    if (c < count) continue;
    throw Failure(Exit::kBadUsage, "--channels names channel " + std::to_string(c + 1) + ", and " +
                                       in_quotes(options_.path) + " has " + std::to_string(count));
  }
  if (options_.layout && options_.layout->size() == channels()) {
    return plan_feeds(ChannelMap::of(*options_.layout),
                      options_.channels.empty() ? first_channels(count) : options_.channels);
  }

  StatedChannels stated = stated_;
  if (stated.speakers.size() != count) {
    stated.speakers = speakers_of(decoded);
    stated.programmes.clear();
  }
  if (!is_field(stated.field) && decoded.order == AV_CHANNEL_ORDER_AMBISONIC && count >= 4)
    stated.field = Content::kAmbix;
  if (!options_.channels.empty()) return plan_picked(stated);

  if (!stated.refusal.empty()) fail_reading(options_.path, stated.refusal);
  if (!stated.warning.empty())
    warn_({stated.concern, in_quotes(options_.path) + ' ' + stated.warning});
  if (!is_field(stated.field)) return plan_programme(stated);
  plan_field(stated, channels_of_field(stated));
  if (picks_.size() < count)
    warn_({Concern::kLoss,
           in_quotes(options_.path) + " has channels beside its sound field, which are left out"});
}

void ChannelRoute::plan_picked(const StatedChannels& stated) {
  const Picks& picked = options_.channels;
  if (is_field(stated.field) && stated.refusal.empty() && picked.size() > 2) {
    // A field stays one, also at a lower order, if it is picked in the file's order or its own.
    Picks field = channels_of_field(stated);
    const bool has_orders = stated.field == Content::kAmbix || is_full_order(field.size());
    if (has_orders && stated.adaptor.empty() && is_full_order(picked.size()))
      field.resize(std::min(field.size(), picked.size()));
    if (std::ranges::is_permutation(field, picked) &&
        (field == picked || std::ranges::is_sorted(picked)))
      return plan_field(stated, field);
  }
  ChannelMap map = ChannelMap::of(speakers_among(stated.speakers, picked));
  if (picked.size() == 2 || is_field(stated.field) || !is_whole(map.layout))
    map = ChannelMap::of(Speakers(picked.size(), AV_CHAN_UNKNOWN));
  plan_feeds(std::move(map), picked);
}

void ChannelRoute::plan_programme(const StatedChannels& stated) {
  const std::vector<Picks> programmes =
      stated.programmes.empty() ? programmes_in(stated.speakers) : stated.programmes;
  if (const std::string warning = left_out(stated.speakers, programmes); !warning.empty())
    warn_({Concern::kLoss, in_quotes(options_.path) + ' ' + warning});
  plan_feeds(ChannelMap::of(speakers_among(stated.speakers, programmes[0])), programmes[0]);
}

void ChannelRoute::plan_field(const StatedChannels& stated, Picks picks) {
  picks_ = std::move(picks);
  adaptor_ = stated.n3d ? n3d_to_sn3d(picks_.size()) : stated.adaptor;
  layout_ = std::make_shared<Layout>(
      Layout::unpositioned(adaptor_.empty() ? picks_.size() : adaptor_.size(), stated.field));
}

void ChannelRoute::plan_feeds(ChannelMap map, const Picks& channels) {
  layout_ = std::make_shared<Layout>(std::move(map.layout));
  picks_ = std::move(map.place);
  for (std::size_t& pick : picks_) pick = channels[pick];
}

Picks ChannelRoute::channels_of_field(const StatedChannels& stated) const {
  const auto count = static_cast<std::size_t>(planned_for_->nb_channels);
  Picks picks = stated.picks;
  if (std::any_of(picks.begin(), picks.end(), [&](std::size_t c) { return c >= count; }) ||
      (!stated.adaptor.empty() && stated.adaptor[0].size() != count)) {
    fail_reading(options_.path, "the sound field that it states does not fit its " +
                                    std::to_string(count) + " channels");
  }
  if (picks.empty() || (stated.pair_may_follow && picks.size() + 2 == count)) {
    while (picks.size() < count) picks.push_back(picks.size());
  }
  return picks;
}

Block ChannelRoute::convert(const AVFrame& frame, std::int64_t first, std::int64_t frames) {
  const int channels = frame.ch_layout.nb_channels;
  if (frame.sample_rate < kMinRate || frame.sample_rate > kMaxRate || channels < 1 ||
      channels > kMaxChannels) {
    fail_reading(options_.path, "it has " + std::to_string(channels) + " channels at " +
                                    std::to_string(frame.sample_rate) +
                                    " Hz; the limits are 66 channels and 8000 to 384000 Hz");
  }
  if (!layout_ || av_channel_layout_compare(planned_for_.get(), &frame.ch_layout) != 0) {
    plan(frame.ch_layout);
    const bool stated = std::ssize(stated_.speakers) == channels;
    matrixed_ = is_matrix_pair(
        speakers_among(stated ? stated_.speakers : speakers_of(frame.ch_layout), picks_));
  }
  Block block{layout_, frame.sample_rate, frames, std::vector<float>(frames * picks_.size()), {}};
  block.hints.matrix_surround = matrixed_;
  gatherer(frame.format)(frame, first, picks_, block.samples);
  if (!adaptor_.empty()) block.samples = adapt(adaptor_, block.samples);
  return block;
}

}  // namespace soundstage::cli
