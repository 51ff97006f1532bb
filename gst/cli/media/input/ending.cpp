#include "cli/media/input/ending.h"

#include <algorithm>
#include <cmath>

#include "cli/failure.h"
#include "cli/media/input/channel_route.h"

extern "C" {
#include <libavutil/crc.h>
}

namespace soundstage::cli {
namespace {

bool ends_inside_frame(const Ending& ending) {
  const AVCodecParameters& codec = *ending.track.codecpar;
  const AVPacket& packet = ending.last_packet;
  const std::string_view bytes = av::bytes_of(packet);
  if (bytes.empty()) return false;
  if (is_pcm(codec.codec_id)) {
    // An odd number of bytes is padded.
    const int frame = av_get_bits_per_sample(codec.codec_id) / 8 * codec.ch_layout.nb_channels;
    return frame > 0 && packet.size % frame > frame % 2;
  }
  // What follows the last frame may be a tag.
  if (bytes.starts_with("TAG") || bytes.starts_with("APETAGEX")) return false;
  // The first bytes of a FLAC frame are left on the end of the one before.
  if (codec.codec_id == AV_CODEC_ID_FLAC && !ending.undecodable) {
    return av_crc(av_crc_get_table(AV_CRC_16_ANSI), 0, packet.data, bytes.size()) != 0 &&
           bytes.find("TAG") == std::string_view::npos;
  }
  // Whatever else follows the last frame of these is no part of the audio.
  constexpr std::array kFollowedByJunk{AV_CODEC_ID_MP1, AV_CODEC_ID_MP2, AV_CODEC_ID_MP3,
                                       AV_CODEC_ID_AC3, AV_CODEC_ID_EAC3};
  return is_partial_frame(codec.codec_id, packet) ||
         (ending.undecodable &&
          std::count(kFollowedByJunk.begin(), kFollowedByJunk.end(), codec.codec_id) == 0);
}

}  // namespace

bool is_capture(const AVFormatContext& container) {
  if (is_format(container, "mpegts,mpeg,ac3,eac3,aac,loas,dts,truehd,mlp")) return true;
  return is_format(container, "mp3,flv") &&
         (container.duration <= 0 ||
          container.duration_estimation_method != AVFMT_DURATION_FROM_STREAM);
}

void check_ending(Media& media, const Ending& ending, const Warn& warn) {
  media.check_end();
  Source& source = media.source();
  const AVFormatContext& container = ending.demuxer.container();
  const std::string name = in_quotes(source.path());
  if (media.header().stated_size || media.framing().applies()) {
    if (ending.undecodable || ending.demuxer.ended_in_damage())
      warn({Concern::kDamage, name + " is damaged at its end"});
    return;
  }
  const bool cut_in_packet = ends_inside_packet(source, container.iformat->name);
  if (is_capture(container)) {
    if (cut_in_packet || ends_inside_frame(ending) || ending.demuxer.ended_in_damage())
      warn({Concern::kDamage, name + " is cut off, and is read to its last whole frame"});
    return;
  }
  if (cut_in_packet) source.fail("it is truncated");
  if (is_format(container, "flv")) return;

  const bool states_length = !media.header().open_ended && ending.track.duration > 0 &&
                             container.duration_estimation_method == AVFMT_DURATION_FROM_STREAM;
  const double missing =
      static_cast<double>(ending.track.duration) * av_q2d(ending.track.time_base) - ending.seconds;
  // A lossy codec's length may count its priming and padding.
  const AVCodecDescriptor* about = avcodec_descriptor_get(ending.track.codecpar->codec_id);
  const double slack = about != nullptr && (about->props & AV_CODEC_PROP_LOSSY) == 0 ? 1e-6 : 0.25;
  const bool complete = states_length && missing < 1e-6;
  if (!complete && (ends_inside_frame(ending) || ending.demuxer.ended_in_damage()))
    source.fail("it is truncated");
  const bool unstated =
      media.header().open_ended || (is_format(container, "flac") && !states_length);
  if (unstated && !source.is_pipe()) {
    warn({Concern::kTiming, name + " does not state its true length, and is read to its end"});
  } else if (states_length && std::abs(missing) > slack) {
    warn({Concern::kTiming, name + " states a length that is " +
                                std::to_string(std::lround(1000 * std::abs(missing))) + " ms too " +
                                (missing > 0 ? "long" : "short") + ", and is read as it is"});
  }
}

}  // namespace soundstage::cli
