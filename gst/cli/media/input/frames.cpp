#include "cli/media/input/frames.h"

#include <algorithm>

#include "cli/media/bytes.h"

extern "C" {
#include <libavcodec/ac3_parser.h>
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

/// Of the ID3v1, ID3v2 or APE tag that the bytes start with, or else 0.
std::uint64_t tag_size(std::string_view bytes) {
  if (bytes.starts_with("TAG")) return 128;
  if (bytes.starts_with("APETAGEX")) return 32 + number_in(bytes, 12, 4, std::endian::little);
  if (!bytes.starts_with("ID3")) return 0;
  std::uint64_t size = 0;
  for (std::size_t at = 6; at < 10; ++at) size = size << 7 | (number_in(bytes, at, 1) & 0x7f);
  return 10 + size;
}

}  // namespace

bool is_partial_frame(AVCodecID codec, const AVPacket& packet) {
  const std::string_view bytes = av::bytes_of(packet);
  switch (codec) {
    case AV_CODEC_ID_MP1:
    case AV_CODEC_ID_MP2:
    case AV_CODEC_ID_MP3:
      return bytes.starts_with('\xff') &&
             (bytes.size() < 4 || mpeg_frame_size(number_in(bytes, 0, 4)) > bytes.size());
    case AV_CODEC_ID_AC3:
    case AV_CODEC_ID_EAC3: {
      if (!bytes.starts_with('\x0b')) return false;
      std::uint8_t version = 0;
      std::uint16_t size = 0;
      av_ac3_parse_header(packet.data, bytes.size(), &version, &size);
      return bytes.size() < 8 || size > bytes.size();
    }
    case AV_CODEC_ID_AAC:  // ADTS, ISO 13818-7
      return number_in(bytes, 0, 2) >> 4 == 0xfff &&
             (bytes.size() < 7 || (number_in(bytes, 3, 3) >> 5 & 0x1fff) > bytes.size());
    case AV_CODEC_ID_DTS:  // the core, ETSI TS 102 114
      return number_in(bytes, 0, 4) == 0x7ffe8001 &&
             (bytes.size() < 8 || (number_in(bytes, 5, 3) >> 4 & 0x3fff) >= bytes.size());
    default:
      return false;
  }
}

bool TagSkipper::keeps(AVPacket& packet) {
  std::string_view bytes = av::bytes_of(packet);
  while (!bytes.empty() && (tag_bytes_left_ > 0 || (tag_bytes_left_ = tag_size(bytes)) > 0)) {
    const std::size_t count = std::min<std::uint64_t>(tag_bytes_left_, bytes.size());
    bytes.remove_prefix(count);
    tag_bytes_left_ -= count;
    after_tag_ = true;
  }
  if (!after_tag_) return true;
  // FFmpeg may have taken part of a picture for a frame. Its packets end where a frame does.
  while (!bytes.empty() && mpeg_frame_size(number_in(bytes, 0, 4)) != bytes.size())
    bytes.remove_prefix(1);
  packet.data += packet.size - bytes.size();
  packet.size = static_cast<int>(bytes.size());
  after_tag_ = bytes.empty();
  return !after_tag_;
}

}  // namespace soundstage::cli
