#include <algorithm>

#include "cli/failure.h"
#include "cli/media/input/headers/header.h"
#include "cli/media/output/copied_stream.h"
#include "cli/media/output/dolby.h"
#include "cli/media/output/file_labels.h"
#include "cli/media/output/header_patches.h"
#include "cli/media/output/interleaver.h"
#include "cli/media/output/movie_box.h"
#include "cli/media/output/stream_labels.h"
#include "cli/media/output/tag_blocks.h"
#include "cli/media/output/writer.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

constexpr AVRational kNanoseconds{1, 1000000000};
/// Among this many packets of a stream is the one that is shown first.
constexpr std::size_t kOpeningPackets = 8;
/// FFmpeg 5 states a codec's delay in Matroska only for Opus, and then forgets to add it to the
/// times of the blocks, from which readers take it off.
constexpr bool kMatroskaMuxerDelays = LIBAVFORMAT_VERSION_MAJOR >= 60;

/// Writes through libavformat. The header waits for the first packets of every stream, which tell
/// where the clock starts, and sometimes what the stream is.
class Muxer : public Writer {
 public:
  explicit Muxer(const Assignment& assignment)
      : assignment_(assignment),
        format_(assignment.format),
        file_(assignment.sink),
        container_(new_container(format_)) {
    for (std::size_t i = 0; i < assignment.tracks.size(); ++i) {
      const MadeTrack& track = assignment.tracks[i];
      const AVRational time_base{1, track.encoding.rate};
      interleaver_.add_lane(time_base, track.take.start_time, true);
      lanes_.push_back({track.source(), time_base, track.take.start_time, i});
    }
    if (assignment.keep_original && assignment.origin.is_piece)
      assignment.warn({Concern::kLoss,
                       "the original track is left out: a piece holds only the processed audio"});
    if (assignment.keep_original && !assignment.origin.is_piece) {
      for (const AVStream* stream : av::streams_of(assignment.origin.container)) {
        if (is_processed(*stream, assignment.tracks)) add_copy(*stream);
      }
    }
    for (const AVStream* stream : assignment.annotations.other_streams) add_copy(*stream);
  }

  void write(std::size_t track, Packet packet) override {
    frames_ += packet->duration;
    interleaver_.push(track, std::move(packet));
    drain(false);
  }

  void copy(const AVPacket& packet) override {
    for (Lane& lane : lanes_) {
      if (lane.copy && lane.source.index == packet.stream_index) lane.copy->push(packet);
    }
    drain(false);
  }

  void finish() override {
    for (Lane& lane : lanes_) {
      if (lane.copy) lane.copy->finish();
    }
    drain(true);
    file_.check(av_write_trailer(container_.get()));
    const Encoding& encoding = assignment_.tracks[0].encoding;
    if (format_.is_movie()) complete_movie_box(file_, *container_, sound_entries(), more_tags_);
    if (format_.family == Family::kAiff) patch_aiff(file_, encoding, id3());
    if (format_.family == Family::kCaf) patch_caf(file_, encoding, frames_);
    if (!rotated_.empty()) state_matroska_rotations(file_, rotated_);
  }

 private:
  /// A stream of the output. The made tracks come first.
  struct Lane {
    const AVStream& source;
    AVRational time_base;
    std::int64_t offset = 0;            ///< Microseconds to add to its times.
    std::optional<std::size_t> made{};  ///< Which of the assignment's tracks it is.
    std::unique_ptr<CopiedStream> copy{};
    AVStream* stream = nullptr;  ///< Once the header is out, unless it is left out.
    std::int64_t last_dts = AV_NOPTS_VALUE;
  };

  std::string id3() const {
    const Annotations& annotations = assignment_.annotations;
    return id3_tag(annotations.file_tags, annotations.covers, annotations.chapters);
  }

  /// Those of the source's sample entry, if it is a track of MP4 or MOV.
  std::map<std::string, std::string> boxes_of(const AVStream& source) const {
    const auto& tracks = assignment_.origin.header.tracks;
    return tracks.contains(source.id) ? tracks.at(source.id).boxes : SoundEntry{}.boxes;
  }

  std::map<int, SoundEntry> sound_entries() const {
    std::map<int, SoundEntry> entries;
    for (const Lane& lane : lanes_) {
      if (lane.made)
        entries[lane.stream->id] = SoundEntry::of(assignment_.tracks[*lane.made].encoding);
      if (lane.copy && lane.source.codecpar->codec_type == AVMEDIA_TYPE_AUDIO)
        entries[lane.stream->id] = {boxes_of(lane.source), lane.copy->atmos()};
    }
    return entries;
  }

  void add_copy(const AVStream& source) {
    const std::size_t index = lanes_.size();
    auto copy = std::make_unique<CopiedStream>(
        source, format_, assignment_.warn,
        [this, index](Packet packet) { interleaver_.push(index, std::move(packet)); });
    const AVMediaType type = source.codecpar->codec_type;
    interleaver_.add_lane(copy->time_base(), 0,
                          type == AVMEDIA_TYPE_VIDEO || type == AVMEDIA_TYPE_AUDIO);
    lanes_.push_back({source, copy->time_base(), 0, {}, std::move(copy)});
    if (lanes_.back().copy->is_described()) leave_out_unless_it_fits(index);
  }

  void leave_out_unless_it_fits(std::size_t index) {
    Lane& lane = lanes_[index];
    if (!lane.copy || (lane.copy->is_described() && lane.copy->fits())) return;
    const AVMediaType type = lane.source.codecpar->codec_type;
    if (lane.copy->is_described() && (type == AVMEDIA_TYPE_VIDEO || type == AVMEDIA_TYPE_AUDIO)) {
      const std::string way_out =
          is_processed(lane.source, assignment_.tracks)
              ? "leave out --keep-original"
              : std::string("leave it out with --drop ") + av_get_media_type_string(type);
      throw Failure(Exit::kBadUsage, format_.a_file() + " cannot carry " + name_of(lane.source) +
                                         "; choose another format, or " + way_out);
    }
    assignment_.warn({Concern::kLoss, name_of(lane.source) + " is left out: " +
                                          (lane.copy->is_described()
                                               ? format_.a_file() + " cannot carry it"
                                               : "nothing near its start says what it holds")});
    lane.copy.reset();
    interleaver_.close_lane(index);
  }

  void drain(bool ended) {
    if (!opened_) {
      const bool described = std::all_of(lanes_.begin(), lanes_.end(), [](const Lane& lane) {
        return !lane.copy || lane.copy->is_described();
      });
      if (!(ended || interleaver_.is_full() ||
            (described && interleaver_.has_in_each(kOpeningPackets))))
        return;
      open();
    }
    while (const auto entry = interleaver_.pop(ended)) mux(lanes_[entry->lane], *entry->packet);
  }

  /// That of the origin, except that the made tracks take up their sources' places in turn.
  std::vector<Lane*> in_file_order() {
    std::vector<Lane*> kept;
    for (Lane& lane : lanes_) {
      if (lane.copy || lane.made) kept.push_back(&lane);
    }
    std::ranges::stable_sort(kept, {}, [](const Lane* lane) { return lane->source.index; });
    std::size_t next = 0;
    for (Lane*& lane : kept) {
      if (lane->made) lane = &lanes_[next++];
    }
    return kept;
  }

  void open() {
    opened_ = true;
    for (std::size_t i = 0; i < lanes_.size(); ++i) leave_out_unless_it_fits(i);
    const std::vector<Lane*> kept = in_file_order();
    for (Lane* lane : kept) add_stream(*lane);
    const std::vector<Packet> pictures = add_covers();

    const std::int64_t zero = clock_start();
    for (Lane* lane : kept) lane->offset += (kMatroskaMuxerDelays ? 0 : stated_delay(*lane)) - zero;
    more_tags_ = label_file(*container_, assignment_.tracks[0].take.start_time - zero, assignment_);
    if (!rotated_.empty()) av_opt_set_int(container_->priv_data, "write_crc32", 0, 0);
    container_->pb = file_.io();
    container_->flush_packets = file_.can_seek() ? 0 : -1;
    if (format_.family == Family::kMov) name_broadcast_codecs();
    if (format_.family == Family::kMp3) {
      const std::string tag = id3();
      avio_write(file_.io(), reinterpret_cast<const std::uint8_t*>(tag.data()),
                 static_cast<int>(tag.size()));
    }
    file_.check(avformat_write_header(container_.get(), nullptr));
    for (const Packet& picture : pictures)
      file_.check(av_write_frame(container_.get(), picture.get()));
  }

  /// QuickTime has a tag for each kind of XDCAM, DV and DNxHD, which MXF has not. The muxer works
  /// it out only if it is strict, and from a whole number of frames a second.
  void name_broadcast_codecs() {
    const auto lane = std::ranges::find_if(lanes_, [](const Lane& each) {
      const AVCodecID codec = each.source.codecpar->codec_id;
      return each.copy && each.copy->parameters().codec_tag == 0 &&
             (codec == AV_CODEC_ID_MPEG2VIDEO || codec == AV_CODEC_ID_DVVIDEO ||
              codec == AV_CODEC_ID_DNXHD);
    });
    if (lane == lanes_.end()) return;
    container_->strict_std_compliance = FF_COMPLIANCE_NORMAL;
    AVRational& rate = lane->stream->avg_frame_rate;
    if (rate.den > 0) rate = {(rate.num + rate.den / 2) / rate.den, 1};
    file_.check(avformat_init_output(container_.get(), nullptr));
    rate = lane->source.avg_frame_rate;
  }

  AVStream& new_stream() {
    AVStream* stream = avformat_new_stream(container_.get(), nullptr);
    if (stream == nullptr) throw std::bad_alloc();
    return *stream;
  }

  /// Whether a made track is the one for players to pick: if its source was, or if there are
  /// several and no other is.
  bool makes_the_default() const {
    bool taken = false;
    for (const AVStream* stream : av::streams_of(assignment_.origin.container)) {
      if (stream->codecpar->codec_type != AVMEDIA_TYPE_AUDIO ||
          (stream->disposition & AV_DISPOSITION_DEFAULT) == 0)
        continue;
      if (is_processed(*stream, assignment_.tracks)) return true;
      taken = taken || std::ranges::count(assignment_.annotations.other_streams, stream) > 0;
    }
    return assignment_.tracks.size() > 1 && !taken;
  }

  void add_stream(Lane& lane) {
    AVStream& stream = *(lane.stream = &new_stream());
    const AVStream& source = lane.source;
    if (source.codecpar->codec_type == AVMEDIA_TYPE_ATTACHMENT) return attach(stream, source);
    av::require_memory(avcodec_parameters_copy(
        stream.codecpar, lane.copy ? &lane.copy->parameters() : assignment_.codecs[*lane.made]));
    stream.time_base = lane.time_base;
    if (lane.made) {
      const MadeTrack& track = assignment_.tracks[*lane.made];
      const int flags = (source.disposition & ~AV_DISPOSITION_DEFAULT) |
                        (track.leads && makes_the_default() ? AV_DISPOSITION_DEFAULT : 0);
      return label(stream, source, assignment_.annotations.track_tags[*lane.made], flags,
                   disposition_of(track.encoding.audio.hints.service), assignment_);
    }

    const bool original = is_processed(source, assignment_.tracks);
    label(stream, source, Tags(source.metadata),
          source.disposition & ~(original ? AV_DISPOSITION_DEFAULT : 0), 0, assignment_);
    if (describe_picture(stream, source, assignment_)) {
      const auto ahead = av::streams_of(*container_).first(stream.index);
      rotated_.push_back(static_cast<int>(std::ranges::count_if(ahead, [](const AVStream* each) {
        return each->codecpar->codec_type != AVMEDIA_TYPE_ATTACHMENT;
      })));
    }
    // Opus marks a sound field itself.
    if (!format_.is_movie() && boxes_of(source).contains("SA3D") &&
        source.codecpar->codec_id != AV_CODEC_ID_OPUS) {
      assignment_.warn({Concern::kLoss, name_of(source) +
                                            " is no longer marked as a sound field: " +
                                            format_.a_file() + " has no SA3D box"});
    }
  }

  std::vector<Packet> add_covers() {
    std::vector<Packet> pictures;
    for (const AVStream* cover : assignment_.annotations.covers) {
      if (format_.is_matroska()) {
        attach(new_stream(), *cover);
      } else if (format_.is_movie() || format_.family == Family::kFlac) {
        pictures.push_back(show_cover(new_stream(), *cover));
      }
    }
    return pictures;
  }

  /// In microseconds: the priming that a Matroska header tells its readers to skip.
  std::int64_t stated_delay(const Lane& lane) const {
    const AVCodecParameters& codec = *lane.stream->codecpar;
    const bool stated = format_.is_matroska() && codec.initial_padding > 0 &&
                        (kMatroskaMuxerDelays || codec.codec_id == AV_CODEC_ID_OPUS);
    return stated ? av_rescale(codec.initial_padding, AV_TIME_BASE, codec.sample_rate) : 0;
  }

  /// The time of the origin that becomes 0. An edit list hides what lies before it, but Matroska
  /// has none, so there the clock starts with the very first packet.
  std::int64_t clock_start() const {
    std::int64_t zero = INT64_MAX;
    for (const MadeTrack& track : assignment_.tracks) zero = std::min(zero, track.take.start_time);
    for (std::size_t i = 0; i < lanes_.size(); ++i) {
      const Lane& lane = lanes_[i];
      const std::optional<std::int64_t> first = interleaver_.earliest_shown(i);
      if (!first) continue;
      if (format_.is_matroska() || (lane.copy && lane.source.start_time == AV_NOPTS_VALUE)) {
        zero = std::min(zero, *first + stated_delay(lane));
      } else if (lane.copy) {
        zero = std::min(zero,
                        av_rescale_q(lane.source.start_time, lane.source.time_base, kMicroseconds));
      }
    }
    return zero;
  }

  void mux(Lane& lane, AVPacket& packet) {
    // Halves round down, so that Opus's 6.5 ms of priming does not move a picture by 1 ms.
    const std::int64_t offset = 1000 * lane.offset - 1;
    const auto placed = [&](std::int64_t time) {
      return av_rescale_q(av_rescale_q(time, lane.time_base, kNanoseconds) + offset, kNanoseconds,
                          lane.stream->time_base);
    };
    const std::int64_t end = placed(packet.pts + packet.duration);
    packet.pts = placed(packet.pts);
    packet.dts = placed(packet.dts);
    packet.duration = end - packet.pts;
    if (lane.last_dts != AV_NOPTS_VALUE && packet.size > 0) {
      const bool may_repeat = (container_->oformat->flags & AVFMT_TS_NONSTRICT) != 0;
      packet.dts = std::max(packet.dts, lane.last_dts + (may_repeat ? 0 : 1));
    }
    packet.pts = std::max(packet.pts, packet.dts);
    lane.last_dts = packet.dts;
    packet.stream_index = lane.stream->index;
    file_.check(av_write_frame(container_.get(), &packet));
  }

  Assignment assignment_;
  const OutputFormat& format_;
  ByteSink& file_;
  av::Owned<AVFormatContext> container_;
  Interleaver interleaver_;
  std::deque<Lane> lanes_;  ///< In the interleaver's order.
  bool opened_ = false;
  std::int64_t frames_ = 0;
  Tags more_tags_;
  std::vector<int> rotated_;  ///< See state_matroska_rotations().
};

}  // namespace

std::unique_ptr<Writer> make_muxer(const Assignment& assignment) {
  return std::make_unique<Muxer>(assignment);
}

}  // namespace soundstage::cli
