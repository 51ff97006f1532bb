#include "cli/media/output/subtitle_converter.h"

#include <algorithm>
#include <span>

namespace soundstage::cli {

std::unique_ptr<SubtitleConverter> SubtitleConverter::make(const AVStream& stream, AVCodecID codec,
                                                           TakePacket take) {
  const AVCodecDescriptor* source = avcodec_descriptor_get(stream.codecpar->codec_id);
  if (source == nullptr || (source->props & AV_CODEC_PROP_TEXT_SUB) == 0) return nullptr;
  auto converter = std::make_unique<SubtitleConverter>();
  converter->take_ = std::move(take);
  converter->decoder_ =
      opened_decoder(avcodec_find_decoder(source->id), *stream.codecpar, stream.time_base);
  const AVCodec* encoder = avcodec_find_encoder(codec);
  if (!converter->decoder_ || encoder == nullptr) return nullptr;

  converter->encoder_ = allocated(avcodec_alloc_context3(encoder));
  const AVCodecContext& from = *converter->decoder_;
  AVCodecContext& to = *converter->encoder_;
  to.time_base = kTimeBase;
  to.subtitle_header = static_cast<std::uint8_t*>(av_mallocz(from.subtitle_header_size + 1));
  if (to.subtitle_header == nullptr) throw std::bad_alloc();
  std::copy_n(from.subtitle_header, from.subtitle_header_size, to.subtitle_header);
  to.subtitle_header_size = from.subtitle_header_size;
  if (avcodec_open2(&to, encoder, nullptr) < 0) return nullptr;
  return converter;
}

bool SubtitleConverter::push(AVPacket& packet) {
  AVSubtitle subtitle{};
  int decoded = 0;
  if (avcodec_decode_subtitle2(decoder_.get(), &subtitle, &decoded, &packet) < 0) return false;
  if (decoded == 0) return true;
  const std::unique_ptr<AVSubtitle, decltype(&avsubtitle_free)> owner(&subtitle, avsubtitle_free);
  const std::int64_t time = av_rescale_q(subtitle.pts, kMicroseconds, kTimeBase);
  const std::int64_t start = time + subtitle.start_display_time;
  const std::int64_t end = time + subtitle.end_display_time;
  for (const AVSubtitleRect* rect : std::span(subtitle.rects, subtitle.num_rects)) {
    if (rect->ass == nullptr) continue;
    if (encoder_->codec_id == AV_CODEC_ID_MOV_TEXT) {
      show_until(start);
      showing_.push_back({start, end, rect->ass});
    } else {
      encode({rect->ass}, start, end);
    }
  }
  return true;
}

void SubtitleConverter::finish() {
  show_until(INT64_MAX);
}

void SubtitleConverter::show_until(std::int64_t time) {
  while (shown_until_ < time) {
    std::erase_if(showing_, [this](const Cue& cue) { return cue.end <= shown_until_; });
    std::int64_t change = time;
    std::vector<std::string> events;
    for (const Cue& cue : showing_) {
      change = std::min(change, cue.end);
      if (!events.empty()) events.back() += "\\N";
      events.push_back(cue.event);
    }
    if (!events.empty()) encode(std::move(events), shown_until_, change);
    shown_until_ = change;
  }
}

void SubtitleConverter::encode(std::vector<std::string> events, std::int64_t start,
                               std::int64_t end) {
  std::vector<AVSubtitleRect> rects(events.size());
  std::vector<AVSubtitleRect*> pointers;
  std::size_t letters = 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    rects[i].type = SUBTITLE_ASS;
    rects[i].ass = events[i].data();
    pointers.push_back(&rects[i]);
    letters += events[i].size();
  }
  AVSubtitle subtitle{};
  subtitle.num_rects = static_cast<unsigned>(pointers.size());
  subtitle.rects = pointers.data();

  // Room for the longest markup that each letter can turn into.
  Packet packet = allocated(av_packet_alloc());
  av::require_memory(av_new_packet(packet.get(), static_cast<int>(1024 + 16 * letters)));
  const int size = avcodec_encode_subtitle(encoder_.get(), packet->data, packet->size, &subtitle);
  if (size <= 0) return;
  av_shrink_packet(packet.get(), size);
  packet->pts = packet->dts = start;
  packet->duration = end - start;
  packet->flags |= AV_PKT_FLAG_KEY;
  take_(std::move(packet));
}

}  // namespace soundstage::cli
