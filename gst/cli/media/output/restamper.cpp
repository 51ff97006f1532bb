#include "cli/media/output/restamper.h"

#include <algorithm>
#include <climits>

namespace soundstage::cli {
namespace {

/// H.264 and HEVC hold back 16 pictures at most, and encoders put no more between two anchors.
constexpr std::size_t kLookAhead = 34;

}  // namespace

Restamper::Restamper(const AVStream& stream, TakePacket take)
    : stream_(stream),
      take_(std::move(take)),
      is_video_(stream.codecpar->codec_type == AVMEDIA_TYPE_VIDEO),
      delay_(is_video_ ? stream.codecpar->video_delay : 0) {
  const AVRational rate =
      stream.avg_frame_rate.num > 0 ? stream.avg_frame_rate : stream.r_frame_rate;
  if (is_video_ && rate.num > 0 && rate.den > 0)
    usual_duration_ = av_rescale_q(1, av_inv_q(rate), stream.time_base);
  if (delay_ == 0) return;
  codec_ = allocated(avcodec_alloc_context3(nullptr));
  av::require_memory(avcodec_parameters_to_context(codec_.get(), stream.codecpar));
  parser_.reset(av_parser_init(stream.codecpar->codec_id));
  if (parser_) parser_->flags |= PARSER_FLAG_COMPLETE_FRAMES;
}

void Restamper::push(Packet packet) {
  if (packet->duration <= 0) packet->duration = usual_duration_;
  // AVI counts some video in half frames, and gives each packet one of them.
  if (packet->pts == AV_NOPTS_VALUE) packet->duration = std::max(packet->duration, usual_duration_);
  fill_decoding_time(*packet);
  const std::int64_t now = packet->dts;
  unshown_.push_back({rank_of(*packet), released_ + static_cast<std::int64_t>(waiting_.size())});
  waiting_.push_back(std::move(packet));
  if (unshown_.size() > delay_) show_next(now);
  if (waiting_.size() > (is_video_ ? kLookAhead : 0)) release();
}

void Restamper::finish() {
  for (; !unshown_.empty(); next_dts_ += usual_duration_) show_next(next_dts_);
  while (!waiting_.empty()) release();
}

void Restamper::fill_decoding_time(AVPacket& packet) {
  if (packet.dts == AV_NOPTS_VALUE) {
    const std::int64_t start = stream_.start_time != AV_NOPTS_VALUE ? stream_.start_time : 0;
    if (packet.pts != AV_NOPTS_VALUE && (delay_ == 0 || next_dts_ == AV_NOPTS_VALUE)) {
      packet.dts = packet.pts - static_cast<std::int64_t>(delay_) * packet.duration;
    } else {
      packet.dts = next_dts_ != AV_NOPTS_VALUE ? next_dts_ : start;
    }
  }
  next_dts_ = packet.dts + packet.duration;
}

Restamper::Rank Restamper::rank_of(const AVPacket& packet) {
  if (!parser_) return {++period_, 0};
  std::uint8_t* frame = nullptr;
  int size = 0;
  av_parser_parse2(parser_.get(), codec_.get(), &frame, &size, packet.data, packet.size,
                   AV_NOPTS_VALUE, AV_NOPTS_VALUE, -1);
  if (codec_->codec_id == AV_CODEC_ID_H264 || codec_->codec_id == AV_CODEC_ID_HEVC) {
    // The picture order count starts again at each IDR picture.
    if (parser_->key_frame == 1 && parser_->output_picture_number == 0) ++period_;
    return {period_, parser_->output_picture_number};
  }
  // In the older codecs, an anchor is shown after the B pictures that follow it.
  return parser_->pict_type == AV_PICTURE_TYPE_B ? Rank{period_, 0} : Rank{++period_, INT_MAX};
}

/// As a decoder would, when it has been given a packet at that time.
void Restamper::show_next(std::int64_t time) {
  const auto next =
      std::min_element(unshown_.begin(), unshown_.end(),
                       [](const Picture& a, const Picture& b) { return a.rank < b.rank; });
  if (next->number >= released_) {
    AVPacket& packet = *waiting_[next->number - released_];
    if (packet.pts == AV_NOPTS_VALUE) packet.pts = time;
  }
  unshown_.erase(next);
}

void Restamper::release() {
  AVPacket& packet = *waiting_.front();
  if (packet.pts == AV_NOPTS_VALUE) packet.pts = packet.dts;
  // It is decoded early enough for those behind it to be decoded in turn, and still shown in time.
  for (std::size_t i = 0; i < waiting_.size(); ++i) {
    if (waiting_[i]->pts != AV_NOPTS_VALUE)
      packet.dts = std::min(packet.dts, waiting_[i]->pts - static_cast<std::int64_t>(i));
  }
  Packet first = std::move(waiting_.front());
  waiting_.pop_front();
  ++released_;
  take_(std::move(first));
}

}  // namespace soundstage::cli
