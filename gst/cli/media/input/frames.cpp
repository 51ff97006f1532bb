#include "cli/media/input/frames.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/media/bytes.h"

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

/// Its version, layer and rate.
std::uint64_t mpeg_kind(std::string_view frame) {
  return number_in(frame, 0, 4) & 0x1e0c00;
}

bool is_mpeg(AVCodecID codec) {
  return codec == AV_CODEC_ID_MP1 || codec == AV_CODEC_ID_MP2 || codec == AV_CODEC_ID_MP3;
}

/// In bytes, of the frame that they start with; 0 if there is none, or it does not say.
std::size_t frame_size(AVCodecID codec, std::string_view bytes) {
  if (is_mpeg(codec)) return mpeg_frame_size(number_in(bytes, 0, 4));
  if (codec == AV_CODEC_ID_AAC && number_in(bytes, 0, 2) >> 4 == 0xfff)  // ADTS, ISO 13818-7
    return number_in(bytes, 3, 3) >> 5 & 0x1fff;
  if (codec == AV_CODEC_ID_DTS && number_in(bytes, 0, 4) == 0x7ffe8001) {  // ETSI TS 102 114
    const std::size_t core = (number_in(bytes, 5, 3) >> 4 & 0x3fff) + 1;
    return bytes.find(big_endian(0x64582025, 4), core) == std::string_view::npos ? core
                                                                                 : bytes.size();
  }
  std::uint8_t version = 0;
  std::uint16_t size = 0;
  if ((codec == AV_CODEC_ID_AC3 || codec == AV_CODEC_ID_EAC3) && bytes.size() >= 8)
    av_ac3_parse_header(reinterpret_cast<const std::uint8_t*>(bytes.data()), 8, &version, &size);
  return size;
}

/// The same for all the frames that follow each other there.
std::size_t framed_size(AVCodecID codec, std::string_view bytes) {
  std::size_t total = 0;
  while (total < bytes.size()) {
    const std::size_t size = frame_size(codec, bytes.substr(total));
    if (size == 0) break;
    total += size;
  }
  return total;
}

/// ATSC A/52. Dependent frames and further programmes add no time. 0 if it has another rate.
int dolby_frames(std::string_view bytes, int rate) {
  int frames = 0;
  while (const std::size_t size = frame_size(AV_CODEC_ID_AC3, bytes)) {
    const std::uint64_t substream = number_in(bytes, 2, 1) >> 3;
    const std::uint64_t codes = number_in(bytes, 4, 1) >> 4;
    if (std::array{48000, 44100, 32000, 0}[codes >> 2] != rate) return 0;
    const bool enhanced = number_in(bytes, 5, 1) >> 3 > 10;
    if (!enhanced || substream % 16 == 0)
      frames += 256 * (enhanced ? std::array{1, 2, 3, 6}[codes & 3] : 6);
    bytes.remove_prefix(std::min(size, bytes.size()));
  }
  return frames;
}

}  // namespace

bool is_pcm(AVCodecID codec) {
  return codec >= AV_CODEC_ID_PCM_S16LE && codec < AV_CODEC_ID_ADPCM_IMA_QT &&
         av_get_exact_bits_per_sample(codec) > 0;
}

bool is_lossless(AVCodecID codec) {
  const AVCodecDescriptor* about = avcodec_descriptor_get(codec);
  return about != nullptr && (about->props & AV_CODEC_PROP_LOSSLESS) != 0;
}

std::uint64_t tag_size(std::string_view bytes) {
  if (bytes.starts_with("TAG")) return 128;
  if (bytes.starts_with("APETAGEX")) return 32 + number_in(bytes, 12, 4, std::endian::little);
  if (!bytes.starts_with("ID3")) return 0;
  std::uint64_t size = 0;
  for (std::size_t at = 6; at < 10; ++at) size = size << 7 | (number_in(bytes, at, 1) & 0x7f);
  return 10 + size;
}

bool is_partial(const AVCodecParameters& codec, const AVPacket& packet) {
  const std::string_view bytes = av::bytes_of(packet);
  if (bytes.empty()) return false;
  if (is_pcm(codec.codec_id)) {
    // An odd number of bytes is padded.
    const int frame = av_get_bits_per_sample(codec.codec_id) / 8 * codec.ch_layout.nb_channels;
    return frame > 0 && packet.size % frame > frame % 2;
  }
  // The first bytes of a FLAC frame are left on the end of the one before, as a tag is.
  if (codec.codec_id == AV_CODEC_ID_FLAC) {
    return av_crc(av_crc_get_table(AV_CRC_16_ANSI), 0, packet.data, bytes.size()) != 0 &&
           bytes.find("TAG") == std::string_view::npos;
  }
  return framed_size(codec.codec_id, bytes) > bytes.size();
}

FrameCounter::FrameCounter(const AVCodecParameters& codec)
    : rate_(codec.sample_rate),
      codec_(avcodec_alloc_context3(nullptr)),
      parser_(av_parser_init(codec.codec_id)) {
  if (!codec_ || avcodec_parameters_to_context(codec_.get(), &codec) < 0) throw std::bad_alloc();
  if (parser_) parser_->flags |= PARSER_FLAG_COMPLETE_FRAMES;
}

std::optional<int> FrameCounter::count(const AVPacket& packet) {
  int frames = 0;
  if (codec_->codec_id == AV_CODEC_ID_WAVPACK) {
    frames = static_cast<int>(number_in(av::bytes_of(packet), 20, 4, std::endian::little));
  } else if (codec_->codec_id == AV_CODEC_ID_ALAC) {
    // A shorter frame has a flag, and then its length, 19 and 23 bits in.
    const std::uint64_t head = number_in(av::bytes_of(packet), 0, 7);
    const std::string_view cookie(reinterpret_cast<const char*>(codec_->extradata),
                                  codec_->extradata_size);
    frames = static_cast<int>((head >> 36 & 1) != 0 ? head >> 1 : number_in(cookie, 12, 4));
  } else if (codec_->codec_id == AV_CODEC_ID_AC3 || codec_->codec_id == AV_CODEC_ID_EAC3) {
    frames = dolby_frames(av::bytes_of(packet), rate_);
  } else if (parser_) {
    std::uint8_t* out = nullptr;
    int out_size = 0;
    parser_->duration = 0;
    av_parser_parse2(parser_.get(), codec_.get(), &out, &out_size, packet.data, packet.size,
                     AV_NOPTS_VALUE, AV_NOPTS_VALUE, -1);
    frames = parser_->duration;
  }
  // Only these have no better answer than the first packet's.
  const bool uniform =
      !parser_ || codec_->codec_id == AV_CODEC_ID_AAC || codec_->codec_id == AV_CODEC_ID_AAC_LATM;
  if (frames == 0 && uniform) frames = av_get_audio_frame_duration(codec_.get(), packet.size);
  return frames > 0 && codec_->sample_rate == rate_ ? std::optional(frames) : std::nullopt;
}

bool Sieve::keeps(AVCodecID codec, AVPacket& packet, std::size_t passed_over) {
  std::string_view bytes = av::bytes_of(packet);
  while (is_mpeg(codec) && !bytes.empty() &&
         (tag_bytes_left_ > 0 || (tag_bytes_left_ = tag_size(bytes)) > 0)) {
    const std::size_t count = std::min<std::uint64_t>(tag_bytes_left_, bytes.size());
    bytes.remove_prefix(count);
    tag_bytes_left_ -= count;
    after_tag_ = true;
  }
  // FFmpeg's packets of MPEG audio end where a frame does, and the others begin where one does.
  std::size_t ahead = passed_over;
  if (is_mpeg(codec) && (after_tag_ || frame_size(codec, bytes) == 0)) {
    while (!bytes.empty() && frame_size(codec, bytes) != bytes.size()) bytes.remove_prefix(1);
    // Junk may hold a sync word.
    if (bytes.empty() || (!after_tag_ && mean_bytes_ > 0 && mpeg_kind(bytes) != kind_))
      return false;
    ahead = std::exchange(after_tag_, false) ? 0 : packet.size - bytes.size();
  }
  kind_ = mpeg_kind(bytes);
  const std::size_t framed = framed_size(codec, bytes);
  const std::string_view rest =
      bytes.substr(framed > 0 && framed < bytes.size() ? framed : bytes.size());
  packet.data += packet.size - bytes.size();
  packet.size = static_cast<int>(bytes.size() - rest.size());

  // A stream may start anywhere, and may pad each of its frames.
  constexpr std::size_t kLeastJunk = 16;
  const std::size_t junk = (mean_bytes_ > 0 ? ahead : 0) + (tag_size(rest) > 0 ? 0 : rest.size());
  const auto span = static_cast<double>(packet.size + junk);
  std::size_t lost = 0;
  if (junk > std::exchange(last_junk_, junk) + kLeastJunk && mean_bytes_ > 0) {
    lost = std::max(std::lround(span / mean_bytes_), 1L) - 1;
  } else {
    mean_bytes_ = mean_bytes_ > 0 ? std::lerp(mean_bytes_, span, 1.0 / 32) : span;
  }
  // NOLINTNEXTLINE(performance-no-int-to-ptr): it is the one field of a packet that is the caller's
  packet.opaque = reinterpret_cast<void*>(ahead > 0 ? lost_ + lost : lost_);
  lost_ = ahead > 0 ? 0 : lost;
  return true;
}

}  // namespace soundstage::cli
