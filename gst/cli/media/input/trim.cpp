#include "cli/media/input/trim.h"

#include <algorithm>
#include <sstream>

#include "cli/media/input/demuxer.h"
#include "cli/media/input/tracks.h"

namespace soundstage::cli {
namespace {

/// Where an MP4 track ends, of which FFmpeg would play the last packet whole.
std::optional<std::int64_t> end_of_mp4(const AVFormatContext& container, AVStream& stream,
                                       std::int64_t last_packet_length) {
  const int packets = avformat_index_get_entries_count(&stream);
  if (packets < 2 || stream.duration <= 0 || stream.start_time == AV_NOPTS_VALUE) return {};
  const std::int64_t first = avformat_index_get_entry(&stream, 0)->timestamp;
  const std::int64_t last = avformat_index_get_entry(&stream, packets - 1)->timestamp;
  const std::int64_t packet = av_sat_sub64(last, first) / (packets - 1);
  // A length that does not fit the packets is a stale one.
  const auto fits = [&](std::int64_t end) { return av_sat_sub64(last, end) / 3 < packet; };

  // iTunes states priming, padding and length in a tag, after a zero.
  std::istringstream tag(tag_of(container, stream, "iTunSMPB"));
  std::array<std::int64_t, 4> fields{};
  for (std::int64_t& field : fields) tag >> std::hex >> field;
  const std::int64_t tagged = av_sat_add64(first, av_sat_add64(fields[1], fields[3]));
  if (tag && fields[3] > 0 && fits(tagged)) return tagged;

  // An edit is rounded to the movie's coarser clock.
  const std::int64_t edited = av_sat_add64(stream.start_time, stream.duration);
  const std::int64_t timed = av_sat_add64(last, last_packet_length);
  const double apart = static_cast<double>(av_sat_sub64(edited, timed)) * av_q2d(stream.time_base);
  const std::int64_t end = last_packet_length > 1 && std::abs(apart) < 0.001 ? timed : edited;
  return fits(end) ? std::optional(end) : std::nullopt;
}

}  // namespace

Trim::Trim(const AVFormatContext& container, AVStream& stream, const Header& header)
    : time_base_(stream.time_base) {
  const AVCodecParameters& codec = *stream.codecpar;
  const auto found = header.tracks.find(stream.id);
  const StatedTrack stated = found != header.tracks.end() ? found->second : StatedTrack{};
  if (codec.codec_id == AV_CODEC_ID_OPUS && codec.extradata_size >= 12) {
    skip_ = codec.extradata[10] | codec.extradata[11] << 8;
  } else if (is_format(container, "matroska") && codec.codec_id != AV_CODEC_ID_VORBIS) {
    skip_ = codec.initial_padding;
  }
  if (is_format(container, "mov")) {
    if (stream.start_time != AV_NOPTS_VALUE) from_ = stream.start_time;
    if (!header.fragmented) until_ = end_of_mp4(container, stream, stated.last_packet_length);
  } else if (is_format(container, "ogg") && codec.codec_id == AV_CODEC_ID_VORBIS) {
    from_ = 0;
    ogg_vorbis_ = true;
  } else if (stated.valid_length > 0) {
    // An FFmpeg that reports a CAF's priming has also moved its stamps back by as much.
    from_ = stated.priming - (is_format(container, "caf") ? codec.initial_padding : 0);
    until_ = *from_ + stated.valid_length;
  }
}

void Trim::begin(const AVPacket& packet) {
  std::size_t size = 0;
  const std::uint8_t* data = av_packet_get_side_data(&packet, AV_PKT_DATA_SKIP_SAMPLES, &size);
  const std::string_view skips(reinterpret_cast<const char*>(data), data != nullptr ? size : 0);
  if (const std::uint64_t skip = number_in(skips, 0, 4, std::endian::little); skip > 0)
    skip_ = static_cast<std::int32_t>(skip);
  padding_ = static_cast<std::int64_t>(number_in(skips, 4, 4, std::endian::little));
  // If all the audio is on one page, FFmpeg counts the first packet, of which nothing is heard.
  if (ogg_vorbis_ && !first_page_) {
    first_page_ = packet.pos;
    miscounted_ = packet.pts == 0 ? packet.duration : 0;
  }
  if (packet.pos == first_page_) padding_ = std::max<std::int64_t>(padding_ - miscounted_, 0);
  discarded_ = (packet.flags & AV_PKT_FLAG_DISCARD) != 0;
  stamp_ = packet.pts;
  frames_seen_ = 0;
}

Trim::Kept Trim::keep(std::int64_t frames, int rate, std::int64_t delay) {
  const auto frames_to = [&](std::int64_t stamp) {
    return av_sat_sub64(av_rescale_q(av_sat_sub64(stamp, stamp_), time_base_, {1, rate}),
                        frames_seen_);
  };
  skip_ = std::max({skip_, delay, std::int64_t{0}});
  std::int64_t end = frames - std::min(frames, padding_);
  if (stamp_ != AV_NOPTS_VALUE) {
    if (from_ && stamp_ < *from_) skip_ = std::max<std::int64_t>(frames_to(*from_), 0);
    if (until_) end = std::clamp<std::int64_t>(frames_to(*until_), 0, end);
  }
  from_.reset();
  const std::int64_t first = std::min(skip_, frames);
  skip_ -= first;
  frames_seen_ += frames;
  return {first, discarded_ ? 0 : std::max<std::int64_t>(end - first, 0)};
}

}  // namespace soundstage::cli
