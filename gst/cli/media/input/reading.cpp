#include "cli/media/input/reading.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "cli/failure.h"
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

double seconds_of(std::int64_t stamp, const AVStream& stream) {
  return static_cast<double>(stamp) * av_q2d(stream.time_base);
}

void join_once_all_have_begun(Reading::Programme& programme) {
  using Strand = Reading::Strand;
  Joiner& joiner = *programme.joiner;
  if (programme.seconds() > kMostLeadSeconds) joiner.fail_apart();
  if (!std::ranges::all_of(programme.strands, &Strand::begun)) return;
  const int rate = programme.strands[0].timeline.rate();
  programme.start_seconds =
      std::ranges::min_element(programme.strands, {}, &Strand::start_seconds)->start_seconds;
  for (Strand& strand : programme.strands) {
    if (strand.timeline.rate() != rate) {
      throw Failure(Exit::kBadUsage, "tracks at " + std::to_string(rate) + " and " +
                                         std::to_string(strand.timeline.rate()) +
                                         " Hz cannot be joined");
    }
    const double delay = strand.start_seconds - programme.start_seconds;
    if (delay > kMostLeadSeconds) joiner.fail_apart();
    joiner.follow(strand.timeline, rate, std::llround(delay * rate));
  }
  programme.format = {rate, joiner.layout(), joiner.hints()};
  programme.channels = joiner.layout().size();
}

void take_block(Reading::Programme& programme, Reading::Strand& strand, Block block) {
  if (!std::exchange(strand.begun, true)) {
    strand.start_seconds = block.time.value_or(0);
    if (strand.timeline.rate() == 0) strand.timeline.set_rate(block.rate);
  }
  if (!programme.format && programme.joiner) {
    join_once_all_have_begun(programme);
  } else if (!programme.format) {
    programme.format = {strand.timeline.rate(), *block.layout, block.hints};
    programme.channels = strand.decoder->route().channels();
    programme.start_seconds = strand.start_seconds;
  }
  strand.timeline.push(std::move(block));
}

}  // namespace

std::optional<Timeline::Run> Reading::Programme::pop() {
  return joiner ? joiner->pop() : strands[0].timeline.pop();
}

void Reading::Programme::skip_to(std::int64_t frame) {
  joiner ? joiner->skip_to(frame) : strands[0].timeline.skip_to(frame);
}

std::int64_t Reading::Programme::position() const {
  return joiner ? joiner->position() : strands[0].timeline.position();
}

double Reading::Programme::seconds() const {
  return std::ranges::max_element(strands, {}, &Strand::seconds)->seconds();
}

void Reading::Programme::skim_to(double seconds) {
  // A joined track counts from its own start, which may be that much later.
  const double margin = kPreRollSeconds + (joiner ? kMostLeadSeconds : 0);
  for (Strand& strand : strands) strand.skim_seconds = seconds - margin;
}

Reading::Reading(Media& media, std::shared_ptr<Demuxer> demuxer, std::span<const Order> orders,
                 Warn warn)
    : media_(media),
      options_(orders[0].options),
      warn_(std::move(warn)),
      first_(demuxer),
      demuxer_(std::move(demuxer)) {
  for (const auto& [tracks, options, own_warn, rate] : orders) {
    Programme& programme = programmes_.emplace_back();
    if (tracks.size() > 1) programme.joiner.emplace(tracks, media.header(), options, own_warn);
    for (const AVStream* stream : tracks) {
      programme.strands.push_back(
          {stream->index, options, own_warn, Timeline(options.path, own_warn)});
      Strand& strand = *strands_.emplace_back(&programme.strands.back());
      strand.timeline.set_rate(rate);
      if (!programme.joiner) continue;
      // The joiner gets every channel as it lies in the file.
      strand.options.layout = Layout::unpositioned(stream->codecpar->ch_layout.nb_channels);
      strand.options.channels.clear();
    }
  }
  // It is refused now if that shows, and not after hours of work.
  if (!options_.salvage && media.source().is_seekable() && !is_capture(demuxer_->container()) &&
      demuxer_->is_cut_short())
    report_cut();
  begin_link();
}

void Reading::begin_link() {
  const AVFormatContext& container = demuxer_->container();
  clock_ = std::make_unique<Clock>(container);
  for (Programme& programme : programmes_) {
    for (Strand& strand : programme.strands) {
      strand.timeline.splice(stamps_of(container, track(strand)));
      strand.decoder = std::make_unique<Decoder>(
          container, track(strand), media_.header(), strand.options, strand.warn,
          [&programme, &strand](Block block) { take_block(programme, strand, std::move(block)); });
    }
  }
  link_ended_ = false;
}

Reading::Strand* Reading::strand_of(const AVPacket& packet) {
  const auto found = std::ranges::find(strands_, packet.stream_index, &Strand::index);
  return found != strands_.end() ? *found : nullptr;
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
  for (Strand* strand : strands_) {
    if (strand->index == packet->stream_index) decode(*strand, *packet);
  }
  // Half a picture is not copied.
  if ((packet->flags & AV_PKT_FLAG_CORRUPT) != 0 && options_.salvage && demuxer_->knows_its_end())
    return true;
  packet_ = on_first_clock(std::move(packet));
  return true;
}

void Reading::decode(Strand& strand, const AVPacket& packet) {
  if (packet.size > 0) {
    av_packet_unref(strand.last_packet.get());
    av::require_memory(av_packet_ref(strand.last_packet.get(), &packet));
  }
  if (demuxer_->met_damage()) strand.timeline.suspect();
  if (strand.skim_seconds > 0) {
    double reached = strand.seconds() + strand.decoder->seconds_kept();
    if (const auto origin = strand.timeline.origin(); origin && packet.pts != AV_NOPTS_VALUE)
      reached = std::max(reached, seconds_of(packet.pts, track(strand)) - *origin);
    if (reached < strand.skim_seconds)
      return strand.decoder->skim(Packet(av_packet_clone(&packet)));
    strand.skim_seconds = 0;
  }
  strand.decoder->decode(packet);
}

Packet Reading::on_first_clock(Packet packet) {
  if (demuxer_ == first_) return packet;
  const AVFormatContext& first = first_->container();
  const AVStream& stream = *demuxer_->container().streams[packet->stream_index];
  if (packet->stream_index >= static_cast<int>(first.nb_streams) ||
      !is_same_coding(*stream.codecpar, *first.streams[packet->stream_index]->codecpar)) {
    if (options_.copies_track || strand_of(*packet) == nullptr)
      warn_({Concern::kLoss, in_quotes(options_.path) +
                                 " has links that are encoded unlike its first, and the " +
                                 "streams that are copied leave those out"});
    return nullptr;
  }
  const AVStream& audio = track(*strands_[0]);
  const std::int64_t start = audio.start_time != AV_NOPTS_VALUE ? audio.start_time : 0;
  shift(*packet, programmes_[0].start_seconds + link_seconds_ - seconds_of(start, audio),
        stream.time_base);
  av_packet_rescale_ts(packet.get(), stream.time_base,
                       first.streams[packet->stream_index]->time_base);
  return packet;
}

bool Reading::end_link() {
  for (Strand* strand : strands_) strand->decoder->drain();
  const std::optional<std::uint64_t> next = media_.link_after(demuxer_->link());
  bool told = false;
  for (Programme& programme : programmes_) {
    for (Strand& strand : programme.strands) {
      if (!next) check_ending(programme, strand);
      told = told || strand.timeline.has_told_of_damage();
    }
  }
  const std::string name = in_quotes(options_.path);
  if (demuxer_->met_damage() && !told)
    warn_({Concern::kDamage, name + " has damaged parts, which are passed over"});
  if (clock_->has_joined())
    warn_({Concern::kTiming, name + " has a jump in its timestamps, which is closed"});
  if (!next) {
    for (Programme& programme : programmes_) {
      if (programme.joiner) programme.joiner->finish();
    }
    return false;
  }

  link_seconds_ = programmes_[0].seconds();
  // They refer to the link that has ended.
  for (Strand* strand : strands_) strand->decoder.reset();
  clock_.reset();
  demuxer_ = std::make_shared<Demuxer>(media_, *next, false);
  find_tracks_in_link();
  begin_link();
  return true;
}

void Reading::report_cut() {
  const bool capture = is_capture(demuxer_->container());
  if (!capture && !options_.salvage)
    media_.source().fail("it is truncated; --salvage reads it as far as it goes");
  if (!programmes_[0].format) return;
  warn_({Concern::kDamage,
         in_quotes(options_.path) + (capture ? " is cut off" : " is truncated") +
             ", and is read to its last whole frame",
         programmes_[0].seconds()});
}

void Reading::check_ending(const Programme& programme, Strand& strand) {
  strand.timeline.flush();
  const AVFormatContext& container = demuxer_->container();
  const AVStream& stream = track(strand);
  const std::string name = in_quotes(options_.path);
  const bool states_length = !media_.header().open_ended && stream.duration > 0 &&
                             container.duration_estimation_method == AVFMT_DURATION_FROM_STREAM;
  const double missing = seconds_of(stream.duration, stream) - strand.seconds();
  const bool complete = states_length && missing < 1e-6;
  const bool ends_badly = strand.decoder->failed() || demuxer_->ended_in_damage();
  if (demuxer_->is_cut_short()) return report_cut();
  if (demuxer_->knows_its_end()) {
    strand.decoder->pass_on_loss();
    strand.timeline.flush();
    if (demuxer_->ended_in_damage() && !complete && !strand.timeline.has_told_of_damage())
      strand.warn({Concern::kDamage, name + " is damaged at its end", strand.seconds()});
    return;
  }
  const bool tagged = tag_size(av::bytes_of(*strand.last_packet)) > 0;
  if (!complete && !tagged && (ends_badly || is_partial(*stream.codecpar, *strand.last_packet)))
    return report_cut();
  if (!programme.format || is_capture(container)) return;

  // A lossy codec's length may count its priming and padding.
  const double slack = is_lossless(stream.codecpar->codec_id) ? 1e-6 : 0.25;
  const bool unstated =
      media_.header().open_ended || (is_format(container, "flac") && !states_length);
  if (unstated && !media_.source().is_pipe()) {
    warn_({Concern::kTiming, name + " does not state its true length, and is read to its end"});
  } else if (states_length && std::abs(missing) > slack) {
    // Where audio is missing, a cut between two frames looks the same.
    strand.warn({missing > 0 ? Concern::kDamage : Concern::kTiming,
                 name + " states a length that is " +
                     std::to_string(std::lround(1000 * std::abs(missing))) + " ms too " +
                     (missing > 0 ? "long" : "short") + ", and is read as it is"});
  }
}

void Reading::find_tracks_in_link() {
  const auto streams = av::streams_of(demuxer_->container());
  const auto is_audio = [](const AVStream* stream) {
    return stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
  };
  for (Programme& programme : programmes_) {
    for (Strand& strand : programme.strands) {
      if (strand.index < std::ssize(streams) && is_audio(streams[strand.index])) continue;
      if (programme.joiner)
        media_.source().fail("one of its links lacks a track that is to be joined");
      const auto first = std::ranges::find_if(streams, is_audio);
      if (first == streams.end()) media_.source().fail("one of its links has no audio");
      strand.index = (*first)->index;
    }
  }
}

bool Reading::jump_to(std::int64_t frame) {
  Programme& programme = programmes_[0];
  // That long shows whether the stamps fit the audio.
  while (programme.seconds() < 2 * kPreRollSeconds && step()) continue;
  if (!programme.format || ended_) return false;
  double origin = HUGE_VAL;
  std::set<int> awaited;
  for (const Strand& strand : programme.strands) {
    const std::optional<double> own = strand.timeline.origin();
    if (!own) return false;
    origin = std::min(origin, *own);
    awaited.insert(strand.index);
  }
  AVFormatContext& container = demuxer_->container();
  double target = static_cast<double>(frame) / programme.format->rate;
  if (container.duration > 0)
    target = std::min(target, static_cast<double>(container.duration) / AV_TIME_BASE);
  if (target - 2 * kPreRollSeconds <= programme.seconds()) return true;
  if (!demuxer_->seek(origin + target - 2 * kPreRollSeconds)) return false;
  // With these, the picture is not even read.
  for (AVStream* stream : av::streams_of(container)) {
    if (!awaited.contains(stream->index) && is_format(container, "mov"))
      stream->discard = AVDISCARD_ALL;
  }

  // Each track must come in early enough.
  clock_ = std::make_unique<Clock>(container);
  const double latest = origin + target - kPreRollSeconds;
  while (!awaited.empty()) {
    Packet packet = demuxer_->read();
    if (!packet) return false;
    const Strand* strand = strand_of(*packet);
    if (strand == nullptr) continue;
    const bool first = awaited.contains(strand->index);
    if (packet->pts == AV_NOPTS_VALUE) {
      if (first) continue;
    } else if (seconds_of(packet->pts, track(*strand)) > latest + (first ? 0 : kMostLeadSeconds)) {
      return false;
    }
    awaited.erase(strand->index);
    clock_->push(std::move(packet));
  }
  for (Strand& strand : programme.strands) {
    strand.decoder->jump();
    strand.timeline.jump();
  }
  return true;
}

}  // namespace soundstage::cli
