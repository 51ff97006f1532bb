#include "cli/media/input/clock.h"

#include <algorithm>
#include <cmath>

#include "cli/media/input/demuxer.h"

namespace soundstage::cli {
namespace {

/// A step back by more than this many seconds is no jitter.
constexpr double kLongestStepBack = 0.25;
/// The longest time in which no stream has anything, and that is still taken for real.
constexpr double kLongestBroadcastGap = 60;
constexpr double kLongestGap = 600;
/// How far apart in the file the streams' packets for one moment may lie.
constexpr double kInterleave = 3;
constexpr std::size_t kMostBytesHeld = 32 << 20;

}  // namespace

Clock::Clock(const AVFormatContext& container)
    : container_(container),
      longest_gap_(is_format(container, "mpegts,mpeg") ? kLongestBroadcastGap : kLongestGap),
      gapless_(is_format(container, "flac,wv")) {}

void Clock::push(Packet packet) {
  const AVStream& about = *container_.streams[packet->stream_index];
  const AVMediaType type = about.codecpar->codec_type;
  const std::int64_t stamp = type == AVMEDIA_TYPE_AUDIO ? packet->pts : packet->dts;
  const bool timed = !gapless_ && (type == AVMEDIA_TYPE_AUDIO || type == AVMEDIA_TYPE_VIDEO) &&
                     stamp != AV_NOPTS_VALUE && (packet->flags & AV_PKT_FLAG_DISCARD) == 0 &&
                     !av::is_cover(about);
  if (timed) {
    const double tick = av_q2d(about.time_base);
    note(packet->stream_index, static_cast<double>(stamp) * tick,
         static_cast<double>(packet->duration) * tick);
  }
  bytes_held_ += packet->size + sizeof(AVPacket);
  held_.push_back(std::move(packet));
  const bool seen_enough = std::any_of(streams_.begin(), streams_.end(), [](const auto& each) {
    return each.second.time_held > kInterleave;
  });
  if (!holding_ || seen_enough || bytes_held_ > kMostBytesHeld) flush();
}

void Clock::note(int index, double time, double duration) {
  const auto [entry, is_new] = streams_.try_emplace(index);
  Stream& stream = entry->second;
  if (is_new) stream.offset = offset_;
  double latest = stream.end + stream.offset;
  for (const auto& [other_index, other] : streams_) {
    if (other.last && !other.jump) latest = std::max(latest, other.end + other.offset);
  }
  if (stream.jump && returns(stream, time)) {
    // Only a few stamps were wrong.
    for (std::size_t i = stream.jump->first_held; i < held_.size(); ++i) {
      if (held_[i]->stream_index == index) delay(*held_[i], stream.jump->from - stream.jump->to);
    }
    stream.jump.reset();
  } else if (stream.last && (time < *stream.last - kLongestStepBack ||
                             time + stream.offset > latest + longest_gap_)) {
    if (stream.jump) flush();
    stream.jump = Jump{stream.end, time, held_.size()};
    holding_ = true;
  } else if (stream.last) {
    stream.time_held += std::clamp(time - *stream.last, 0.0, kLongestStepBack);
  }
  if (duration <= 0 && stream.last) duration = std::clamp(time - *stream.last, 0.0, 0.1);
  ++stream.packets_held;
  stream.last = time;
  stream.end = time + duration;
}

/// Whether that time carries on from before the stream's jump.
bool Clock::returns(const Stream& stream, double time) {
  return stream.jump &&
         std::abs(time - stream.jump->from - (stream.end - stream.jump->to)) < kLongestStepBack / 2;
}

/// For the streams that have jumped: that of one which has gone steadily on, if they have come
/// near it, or else the least with which none of them runs into its own past.
double Clock::shared_offset() const {
  constexpr int kSteadyPackets = 8;
  std::optional<double> least;
  for (const auto& [index, stream] : streams_) {
    if (!stream.jump) continue;
    const double needed = stream.jump->from + stream.offset - stream.jump->to;
    least = std::max(least.value_or(needed), needed);
    for (const auto& [other_index, other] : streams_) {
      if (!other.jump && other.packets_held >= kSteadyPackets &&
          other.time_held > kInterleave / 3 && std::abs(stream.end - other.end) < 3 * kInterleave)
        return other.offset;
    }
  }
  return least.value_or(offset_);
}

void Clock::flush() {
  const double offset = shared_offset();
  for (std::size_t i = 0; i < held_.size(); ++i) {
    const auto stream = streams_.find(held_[i]->stream_index);
    const bool moves =
        stream == streams_.end() || (stream->second.jump && i >= stream->second.jump->first_held);
    delay(*held_[i], moves ? offset : stream->second.offset);
    ready_.push_back(std::move(held_[i]));
  }
  // One that has nothing here will be on the new clock when it comes back.
  std::erase_if(streams_, [&](const auto& each) {
    return offset != offset_ && each.second.packets_held == 0 && !each.second.jump;
  });
  for (auto& [index, stream] : streams_) {
    if (stream.jump) stream.offset = offset;
    stream.jump.reset();
    stream.packets_held = 0;
    stream.time_held = 0;
  }
  has_joined_ |= offset != offset_;
  offset_ = offset;
  held_.clear();
  bytes_held_ = 0;
  holding_ = false;
}

void Clock::delay(AVPacket& packet, double seconds) const {
  if (seconds != 0) shift(packet, seconds, container_.streams[packet.stream_index]->time_base);
}

Packet Clock::pop() {
  if (ready_.empty()) return nullptr;
  Packet packet = std::move(ready_.front());
  ready_.pop_front();
  return packet;
}

void shift(AVPacket& packet, double seconds, AVRational time_base) {
  constexpr double kFarthest = 0x1p62;
  const std::int64_t ticks =
      std::llround(std::clamp(seconds / av_q2d(time_base), -kFarthest, kFarthest));
  for (std::int64_t* stamp : {&packet.pts, &packet.dts}) {
    if (*stamp != AV_NOPTS_VALUE) *stamp = av_sat_add64(*stamp, ticks);
  }
}

}  // namespace soundstage::cli
