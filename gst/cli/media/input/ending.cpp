#include "cli/media/input/ending.h"

#include <cmath>

#include "cli/failure.h"
#include "cli/media/input/channel_route.h"

extern "C" {
#include <libavcodec/ac3_parser.h>
#include <libavutil/crc.h>
}

namespace soundstage::cli {
namespace {

/// In bytes, by ISO 11172-3 and 13818-3; 0 if that is no header of a fixed bit rate.
std::size_t mpeg_frame_size(std::uint64_t header) {
  constexpr int kKilobits[5][16] = {
      {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
      {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
      {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
      {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
      {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}};
  constexpr int kRates[4] = {44100, 48000, 32000};
  const std::uint64_t version = header >> 19 & 3;  // 3 is MPEG-1, 2 MPEG-2 and 0 MPEG-2.5
  const std::uint64_t layer = 4 - (header >> 17 & 3);
  const int rate = kRates[header >> 10 & 3] >> (version == 3 ? 0 : version == 2 ? 1 : 2);
  if (header >> 21 != 0x7ff || layer == 4 || rate == 0) return 0;
  const int bits = 1000 * kKilobits[version == 3 ? layer - 1
                                    : layer == 1 ? 3
                                                 : 4][header >> 12 & 15];
  const std::size_t padding = header >> 9 & 1;
  if (layer == 1) return (12 * bits / rate + padding) * 4;
  return (layer == 3 && version != 3 ? 72 : 144) * bits / rate + padding;
}

/// The decoders of MPEG audio and AC-3 make something of half a frame, so their headers are asked.
bool ends_inside_frame(const Ending& ending) {
  const AVCodecParameters& codec = *ending.track.codecpar;
  const AVPacket& packet = ending.last_packet;
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data), packet.size);
  if (bytes.empty()) return false;
  if (is_pcm(codec.codec_id)) {
    // An odd number of bytes is padded.
    const int frame = av_get_bits_per_sample(codec.codec_id) / 8 * codec.ch_layout.nb_channels;
    return frame > 0 && packet.size % frame > frame % 2;
  }
  // What follows the last frame may be a tag.
  if (bytes.starts_with("TAG") || bytes.starts_with("APETAGEX")) return false;
  switch (codec.codec_id) {
    case AV_CODEC_ID_MP1:
    case AV_CODEC_ID_MP2:
    case AV_CODEC_ID_MP3:
      return bytes.starts_with('\xff') &&
             (bytes.size() < 4 || mpeg_frame_size(number_in(bytes, 0, 4)) > bytes.size());
    case AV_CODEC_ID_AC3:
    case AV_CODEC_ID_EAC3: {
      std::uint8_t version = 0;
      std::uint16_t size = 0;
      av_ac3_parse_header(packet.data, bytes.size(), &version, &size);
      return bytes.starts_with('\x0b') && (bytes.size() < 8 || size > bytes.size());
    }
    case AV_CODEC_ID_FLAC:
      // The first bytes of a frame are left on the end of the one before.
      return ending.undecodable ||
             (av_crc(av_crc_get_table(AV_CRC_16_ANSI), 0, packet.data, bytes.size()) != 0 &&
              bytes.find("TAG") == std::string_view::npos);
    default:
      return ending.undecodable;
  }
}

}  // namespace

void check_ending(Media& media, const Ending& ending, const Warn& warn) {
  media.check_end();
  Source& source = media.source();
  const AVFormatContext& container = ending.demuxer.container();
  const std::string name = in_quotes(source.path());
  if (media.header().stated_size || media.framing().applies()) {
    if (ending.undecodable || ending.demuxer.ended_in_damage())
      warn(name + " is damaged at its end");
    return;
  }
  if (is_format(container, "mpegts,mpeg,flv")) {
    // A recording stops between two of the container's packets, and so anywhere in the audio.
    if (ends_inside_packet(source, container.iformat->name)) source.fail("it is truncated");
    return;
  }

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
    warn(name + " does not state its true length, and is read to its end");
  } else if (states_length && std::abs(missing) > slack) {
    warn(name + " states a length that is " +
         std::to_string(std::lround(1000 * std::abs(missing))) + " ms too " +
         (missing > 0 ? "long" : "short") + ", and is read as it is");
  }
}

}  // namespace soundstage::cli
