#include "cli/media/input/input_file.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "cli/failure.h"
#include "cli/media/input/bitstream.h"
#include "cli/media/input/reading.h"
#include "cli/media/input/seeking.h"
#include "cli/media/input/tracks.h"

extern "C" {
#include <libavutil/parseutils.h>
}

namespace soundstage::cli {
namespace {

/// How much of the other streams is kept while the first audio is looked for. Past that a file is
/// read again, and a pipe cannot be.
constexpr std::size_t kMostBytesAhead = 32 << 20;
constexpr std::size_t kMostBytesAheadInPipe = 512 << 20;
/// The same while leading silence hides whether the samples are a bitstream.
constexpr std::size_t kMostBytesForBitstream = 2 << 20;

}  // namespace

class InputFile::Reader {
 public:
  Reader(InputOptions given, Warn tell)
      : options(std::move(given)),
        warn([tell = std::move(tell), this](const Warning& warning) {
          if (told.insert(warning.text).second) tell(warning);
        }),
        media(options),
        demuxer(std::make_shared<Demuxer>(media, 0, options.read_twice)),
        streams(static_cast<int>(demuxer->container().nb_streams)),
        tracks(choose_tracks(demuxer->container(), media.header(), options, warn)),
        reading(std::make_unique<Reading>(media, demuxer, tracks, options, 0, warn)) {}

  void find_format() {
    const bool seekable = media.source().is_seekable();
    std::size_t bytes = 0;
    std::optional<AudioFormat> found;
    while (!found && reading->step()) {
      Packet packet = reading->take_packet();
      bytes += packet ? packet->size + sizeof(AVPacket) : 0;
      if (packet && (!seekable || bytes <= kMostBytesAhead)) ahead.push_back(std::move(packet));
      if (!seekable && bytes > kMostBytesAheadInPipe)
        media.source().fail("it has no audio in its first 512 MiB");
      if (!reading->format()) continue;
      if (carrier.rate == 0) {
        carrier = *reading->format();
        watch_for_bitstream();
      }
      found = bitstream ? bitstream->format() : carrier;
      if (!found && bytes > kMostBytesForBitstream) found = carrier;
    }
    if (!found && bitstream && bitstream->finish()) found = bitstream->format();
    if (!found) media.source().fail("it has no audio that can be decoded");
    format = *found;
    hints = format.hints;
    if (bitstream) bitstream->set_rate(format.rate);
    start_seconds = reading->start_seconds();
    const std::size_t channels =
        format.layout == carrier.layout ? reading->channels() : format.layout.size();
    if (options.layout && options.layout->size() != channels) {
      throw Failure(Exit::kBadUsage, "--input-layout " + options.layout->name() + " has " +
                                         std::to_string(options.layout->size()) +
                                         " channels, and " +
                                         (!options.channels.empty() ? "--channels takes "
                                          : tracks.size() > 1       ? "the joined tracks have "
                                                              : in_quotes(options.path) + " has ") +
                                         std::to_string(channels));
    }
    if (const int rate = seekable ? rate_in_middle() : 0; rate > format.rate) {
      carrier.rate = format.rate = rate;
      resampled = true;
    }
    if (seekable && (resampled || bytes > kMostBytesAhead)) restart();
  }

  /// A programme may follow a short lead-in that has a low rate. 0 if this cannot be one.
  int rate_in_middle() {
    constexpr int kPackets = 2000;
    constexpr int kBlocks = 8;  // the first may come of a false sync word
    constexpr std::array kChanging{AV_CODEC_ID_AAC,  AV_CODEC_ID_AAC_LATM, AV_CODEC_ID_AC3,
                                   AV_CODEC_ID_EAC3, AV_CODEC_ID_DTS,      AV_CODEC_ID_FLAC,
                                   AV_CODEC_ID_MP2,  AV_CODEC_ID_MP3};
    const AVStream& track = *tracks[0];
    const bool changes =
        media.link_after(0) || std::ranges::count(kChanging, track.codecpar->codec_id) > 0;
    if (format.rate >= kFullBandRate || tracks.size() > 1 || !changes) return 0;
    std::uint64_t link = 0;
    while (media.link_after(link).value_or(UINT64_MAX) < media.source().size().value_or(0) / 2)
      link = media.link_after(link).value_or(0);
    Demuxer middle(media, link, true);
    const AVFormatContext& container = middle.container();
    if (track.index >= static_cast<int>(container.nb_streams)) return 0;
    if (link == 0) middle.seek_middle();
    std::vector<int> rates;
    Decoder decoder(
        container, *container.streams[track.index], media.header(), options, [](const Warning&) {},
        [&](const Block& block) { rates.push_back(block.rate); });
    for (int i = 0; i < kPackets && rates.size() < kBlocks; ++i) {
      const Packet packet = middle.read();
      if (!packet) break;
      if (packet->stream_index == track.index) decoder.decode(*packet);
    }
    return rates.empty() ? 0 : rates.back();
  }

  /// From where the reading is.
  void watch_for_bitstream() {
    if (!is_lossless(tracks[0]->codecpar->codec_id)) return;
    bitstream.emplace([this] { return reading->pop(); }, carrier.rate, reading->position(), options,
                      warn);
    bitstream->set_rate(format.rate);
  }

  /// With a demuxer of its own, which no seek could make as good as new.
  void restart() {
    ahead.clear();
    hints = format.hints;
    reading.reset();
    auto fresh = std::make_shared<Demuxer>(media, 0, true);
    if (static_cast<int>(fresh->container().nb_streams) <=
        std::ranges::max(tracks, {}, &AVStream::index)->index)
      media.source().fail("it changed while it was being read");
    reading =
        std::make_unique<Reading>(media, std::move(fresh), tracks, options, carrier.rate, warn);
    watch_for_bitstream();
  }

  InputOptions options;
  std::set<std::string> told;
  Warn warn;
  Media media;
  /// The first, which stays to describe the file.
  std::shared_ptr<Demuxer> demuxer;
  int streams;
  Tracks tracks;
  std::unique_ptr<Reading> reading;
  std::optional<Bitstream> bitstream;
  std::deque<Packet> ahead;
  AudioFormat carrier;     ///< As the track is decoded, which may be a bitstream.
  bool resampled = false;  ///< From its first frame.
  AudioFormat format;
  PlaybackHints hints;
  double start_seconds = 0;
};

InputFile::InputFile(const InputOptions& options, Warn warn)
    : reader_(std::make_unique<Reader>(options, std::move(warn))) {
  reader_->find_format();
}

InputFile::~InputFile() = default;

const AudioFormat& InputFile::format() const {
  return reader_->format;
}

const PlaybackHints& InputFile::hints() const {
  return reader_->hints;
}

std::optional<double> InputFile::seconds() const {
  if (reader_->media.link_after(0)) return std::nullopt;
  const AVStream& track = *tracks()[0];
  if (track.duration > 0) return static_cast<double>(track.duration) * av_q2d(track.time_base);
  // Matroska's own duration is that of the longest stream, and a tag says where each one ends.
  const AVDictionaryEntry* tag = av_dict_get(track.metadata, "DURATION", nullptr, 0);
  if (std::int64_t end = 0; tag != nullptr && av_parse_time(&end, tag->value, 1) == 0 && end > 0)
    return static_cast<double>(end) / AV_TIME_BASE;
  if (container().duration > 0) return static_cast<double>(container().duration) / AV_TIME_BASE;
  return std::nullopt;
}

const AVFormatContext& InputFile::container() const {
  return reader_->demuxer->container();
}

const Header& InputFile::header() const {
  return reader_->media.header();
}

const Tracks& InputFile::tracks() const {
  return reader_->tracks;
}

std::int64_t InputFile::start_time() const {
  constexpr double kFarthest = 0x1p62;
  return std::llround(std::clamp(reader_->start_seconds * AV_TIME_BASE, -kFarthest, kFarthest));
}

std::uint64_t InputFile::seek(std::uint64_t frame) {
  Reader& reader = *reader_;
  const auto target = static_cast<std::int64_t>(std::min<std::uint64_t>(frame, INT64_MAX));
  Approach approach = can_rewind() ? Approach::kJump : Approach::kDecode;
  for (const AVStream* track : tracks()) {
    approach = std::min(approach, approach_for(container(), *container().streams[track->index],
                                               !reader.options.any_seek));
  }
  if (approach == Approach::kDecode || reader.resampled || reader.carrier.rate != format().rate ||
      reader.reading->position() > target)
    return 0;
  if (approach == Approach::kSkim || !reader.reading->jump_to(target)) {
    reader.restart();
    reader.reading->skim_to(target, format().rate);
  }
  reader.ahead.clear();
  Reading& reading = *reader.reading;
  do {
    reading.skip_to(target);
  } while (reading.position() < target && reading.step());
  reader.watch_for_bitstream();
  return reading.position();
}

bool InputFile::read(const Receivers& receivers) {
  Reader& reader = *reader_;
  Packet packet;
  if (!reader.ahead.empty()) {
    packet = std::move(reader.ahead.front());
    reader.ahead.pop_front();
  } else if (const auto run = reader.bitstream ? reader.bitstream->pop() : reader.reading->pop()) {
    reader.hints = *run->hints;
    receivers.audio(*run->layout, run->samples);
  } else if (reader.reading->step()) {
    packet = reader.reading->take_packet();
  } else if (!reader.bitstream || !reader.bitstream->finish()) {
    return false;
  }
  if (packet && packet->stream_index < reader.streams) receivers.packet(*packet);
  if (packet && packet->stream_index >= reader.streams)
    reader.warn({Concern::kLoss, "a stream that begins late in " + in_quotes(reader.options.path) +
                                     " is left out"});
  return true;
}

bool InputFile::can_rewind() const {
  return reader_->media.source().is_seekable();
}

void InputFile::rewind() {
  if (!can_rewind()) reader_->media.source().fail("a pipe cannot be read twice");
  reader_->restart();
}

}  // namespace soundstage::cli
