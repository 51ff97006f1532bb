#include "cli/media/input/frame_counter.h"

#include "cli/media/bytes.h"

namespace soundstage::cli {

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

}  // namespace soundstage::cli
