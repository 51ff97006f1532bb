#include "cli/media/input/reading.h"

#include <algorithm>

#include "cli/failure.h"
#include "cli/media/input/ending.h"
#include "cli/media/input/seeking.h"

namespace soundstage::cli {
namespace {

/// Whether packets of the one can be decoded as the other. Vorbis has its codebooks last.
bool is_same_coding(const AVCodecParameters& a, const AVCodecParameters& b) {
  constexpr int kCodebookBytes = 1024;
  const int compared = std::min({a.extradata_size, b.extradata_size, kCodebookBytes});
  const auto* a_end = a.extradata + a.extradata_size;
  return a.codec_id == b.codec_id && a.sample_rate == b.sample_rate && a.width == b.width &&
         a.height == b.height && a.ch_layout.nb_channels == b.ch_layout.nb_channels &&
         (a.codec_id != AV_CODEC_ID_VORBIS ||
          std::equal(a_end - compared, a_end, b.extradata + b.extradata_size - compared));
}

}  // namespace

Reading::Reading(Media& media, std::shared_ptr<Demuxer> demuxer, int track,
                 const InputOptions& options, Warn warn)
    : media_(media),
      options_(options),
      warn_(std::move(warn)),
      first_(demuxer),
      demuxer_(std::move(demuxer)),
      track_(track),
      resampler_([this](Block block) { timeline_.push(std::move(block)); }) {
  begin_link();
}

void Reading::begin_link() {
  const AVFormatContext& container = demuxer_->container();
  const Timeline::Stamps stamps = stamps_of(container, track());
  timeline_.splice(stamps);
  clock_ = std::make_unique<Clock>(container);
  decoder_ =
      std::make_unique<Decoder>(container, track(), media_.header(), options_, !stamps.binding,
                                warn_, [this](Block block) { take_block(std::move(block)); });
  last_of_track_.reset(av_packet_alloc());
  link_ended_ = false;
}

void Reading::take_block(Block block) {
  if (!format_) {
    format_ = {block.rate, *block.layout};
    channels_ = decoder_->route().channels();
    start_seconds_ = block.time.value_or(0);
  }
  resampler_.push(std::move(block));
}

Packet Reading::next_packet() {
  Packet packet = clock_->pop();
  while (!packet && !link_ended_) {
    Packet read = demuxer_->read();
    link_ended_ = !read;
    link_ended_ ? clock_->flush() : clock_->push(std::move(read));
    packet = clock_->pop();
  }
  return packet;
}

bool Reading::step() {
  if (ended_) return false;
  Packet packet = next_packet();
  if (!packet) {
    ended_ = !end_link();
    return true;
  }
  if (packet->stream_index == track_ && packet->size > 0)
    last_of_track_.reset(av_packet_clone(packet.get()));
  if (!last_of_track_) throw std::bad_alloc();
  const AVFormatContext& container = demuxer_->container();
  if (is_partial_frame(container.streams[packet->stream_index]->codecpar->codec_id, *packet) &&
      is_capture(container))
    return true;
  if (packet->stream_index == track_) decode(*packet);
  packet_ = on_first_clock(std::move(packet));
  return true;
}

void Reading::decode(const AVPacket& packet) {
  if (skim_seconds_ > 0) {
    double reached = seconds() + decoder_->seconds_kept();
    if (const auto origin = timeline_.origin(); origin && packet.pts != AV_NOPTS_VALUE)
      reached =
          std::max(reached, static_cast<double>(packet.pts) * av_q2d(track().time_base) - *origin);
    if (reached < skim_seconds_) return decoder_->skim(Packet(av_packet_clone(&packet)));
    skim_seconds_ = 0;
  }
  decoder_->decode(packet);
}

double Reading::seconds() const {
  return format_ ? static_cast<double>(timeline_.end()) / format_->rate : 0;
}

Packet Reading::on_first_clock(Packet packet) {
  if (demuxer_ == first_) return packet;
  const AVFormatContext& first = first_->container();
  const AVStream& stream = *demuxer_->container().streams[packet->stream_index];
  if (packet->stream_index >= static_cast<int>(first.nb_streams) ||
      !is_same_coding(*stream.codecpar, *first.streams[packet->stream_index]->codecpar)) {
    if (options_.copies_track || packet->stream_index != track_)
      warn_(in_quotes(options_.path) + " has links that are encoded unlike its first, and the " +
            "streams that are copied leave those out");
    return nullptr;
  }
  const std::int64_t start = track().start_time != AV_NOPTS_VALUE ? track().start_time : 0;
  shift(*packet,
        start_seconds_ + link_seconds_ - static_cast<double>(start) * av_q2d(track().time_base),
        stream.time_base);
  av_packet_rescale_ts(packet.get(), stream.time_base,
                       first.streams[packet->stream_index]->time_base);
  return packet;
}

bool Reading::end_link() {
  decoder_->drain();
  const std::optional<std::uint64_t> next = media_.framing().link_after(demuxer_->link());
  if (!next) resampler_.flush();
  timeline_.flush();
  const std::string name = in_quotes(options_.path);
  if (!next) {
    check_ending(
        media_, {*demuxer_, track(), *last_of_track_, decoder_->failed(), seconds()},
        format_ ? warn_ : [](const std::string&) {});
  }
  if (demuxer_->met_damage()) warn_(name + " has damaged parts, which are passed over");
  if (clock_->has_joined()) warn_(name + " has a jump in its timestamps, which is closed");
  if (timeline_.has_gaps()) warn_(name + " has gaps in its audio, which are kept as silence");
  if (!next) return false;

  link_seconds_ = seconds();
  // They refer to the link that has ended.
  decoder_.reset();
  clock_.reset();
  demuxer_ = std::make_shared<Demuxer>(media_, *next, false);
  const AVFormatContext& container = demuxer_->container();
  const auto is_audio = [&](int index) {
    return index < static_cast<int>(container.nb_streams) &&
           container.streams[index]->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
  };
  if (!is_audio(track_)) track_ = 0;
  while (!is_audio(track_)) {
    if (++track_ >= static_cast<int>(container.nb_streams))
      media_.source().fail("one of its links has no audio");
  }
  begin_link();
  return true;
}

void Reading::skim_to(std::int64_t frame, int rate) {
  skim_seconds_ = static_cast<double>(frame) / rate - kPreRollSeconds;
}

bool Reading::jump_to(std::int64_t frame) {
  const std::optional<double> origin = timeline_.origin();
  if (!format_ || !origin || ended_) return false;
  AVFormatContext& container = demuxer_->container();
  double target = static_cast<double>(frame) / format_->rate;
  if (container.duration > 0)
    target = std::min(target, static_cast<double>(container.duration) / AV_TIME_BASE);
  if (target - 2 * kPreRollSeconds <= seconds()) return true;
  if (!demuxer_->seek(*origin + target - 2 * kPreRollSeconds)) return false;
  // With these, the picture is not even read.
  for (AVStream* stream : av::streams_of(container)) {
    if (stream != &track() && is_format(container, "mov")) stream->discard = AVDISCARD_ALL;
  }

  Packet packet = demuxer_->read();
  while (packet && (packet->stream_index != track_ || packet->pts == AV_NOPTS_VALUE))
    packet = demuxer_->read();
  if (!packet || static_cast<double>(packet->pts) * av_q2d(track().time_base) >
                     *origin + target - kPreRollSeconds)
    return false;
  decoder_->jump();
  timeline_.jump();
  clock_ = std::make_unique<Clock>(container);
  clock_->push(std::move(packet));
  return true;
}

}  // namespace soundstage::cli
