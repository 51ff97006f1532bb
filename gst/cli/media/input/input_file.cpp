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

std::optional<double> seconds_of(const AVFormatContext& container, const AVStream& track) {
  if (track.duration > 0) return static_cast<double>(track.duration) * av_q2d(track.time_base);
  // Matroska's own duration is that of the longest stream, and a tag says where each one ends.
  const AVDictionaryEntry* tag = av_dict_get(track.metadata, "DURATION", nullptr, 0);
  if (std::int64_t end = 0; tag != nullptr && av_parse_time(&end, tag->value, 1) == 0 && end > 0)
    return static_cast<double>(end) / AV_TIME_BASE;
  if (container.duration > 0) return static_cast<double>(container.duration) / AV_TIME_BASE;
  return std::nullopt;
}

/// One take may begin long after another, and what is decoded meanwhile cannot all be kept.
bool needs_rewinding(const std::vector<InputOptions>& wishes) {
  return std::ranges::any_of(wishes, [&](const InputOptions& wish) {
    return wish.read_twice || wish.all_tracks || wish != wishes[0];
  });
}

/// A take, and what lies between it and the Reading.
struct Tap {
  bool is_known() const { return take.format.rate != 0; }

  std::size_t index;
  Take take;
  InputOptions options;
  Warn warn{};
  std::optional<Bitstream> bitstream{};
  AudioFormat carrier{};    ///< As the track is decoded, which may be a bitstream.
  std::int64_t sought = 0;  ///< A frame that it has yet to reach, ahead of which nothing is given.
  bool resampled = false;   ///< From its first frame.
};

}  // namespace

class InputFile::Reader {
 public:
  Reader(const std::vector<InputOptions>& wishes, Warn tell)
      : path(wishes[0].path),
        warn([tell = std::move(tell), this](const Warning& warning) {
          if (told.insert(warning.text).second) tell(warning);
        }),
        media(wishes[0]),
        demuxer(std::make_shared<Demuxer>(media, 0, needs_rewinding(wishes))),
        streams(static_cast<int>(demuxer->container().nb_streams)) {
    for (const InputOptions& wish : wishes) {
      std::vector<std::size_t>& own = granted.emplace_back();
      for (const Tracks& tracks : choose_tracks(demuxer->container(), media.header(), wish, warn))
        own.push_back(tap_for(tracks, wish).index);
    }
    for (Tap& tap : taps) {
      tap.warn = [this, &tap](const Warning& warning) {
        warn({warning.concern, prefix_for(tap) + warning.text, warning.seconds, tap.index});
      };
    }
    begin(demuxer);
  }

  Tap& tap_for(const Tracks& tracks, const InputOptions& wish) {
    const auto same = std::ranges::find_if(taps, [&](const Tap& tap) {
      return tap.take.tracks == tracks && tap.options.channels == wish.channels &&
             tap.options.layout == wish.layout;
    });
    if (same != taps.end()) return *same;
    taps.push_back(
        {taps.size(), {tracks, numbers_of(tracks, audio_tracks(demuxer->container()))}, wish});
    return taps.back();
  }

  /// For messages.
  std::string prefix_for(const Tap& tap) const {
    const auto is_other = [&](const Tap& each) { return each.take.tracks != tap.take.tracks; };
    return std::ranges::any_of(taps, is_other) ? "track " + tap.take.numbers + ": " : "";
  }

  Reading::Programme& programme_of(const Tap& tap) const { return (*reading)[tap.index]; }

  std::optional<Timeline::Run> pop(const Tap& tap) const {
    Reading::Programme& programme = programme_of(tap);
    if (programme.position() < tap.sought) programme.skip_to(tap.sought);
    return programme.position() < tap.sought ? std::nullopt : programme.pop();
  }

  std::int64_t position(const Tap& tap) const {
    return std::max(programme_of(tap).position(), tap.sought);
  }

  void begin(std::shared_ptr<Demuxer> from) {
    std::vector<Reading::Order> orders;
    for (const Tap& tap : taps)
      orders.push_back({tap.take.tracks, tap.options, tap.warn, tap.carrier.rate});
    reading = std::make_unique<Reading>(media, std::move(from), orders, warn);
  }

  void find_formats() {
    const bool seekable = media.source().is_seekable();
    std::size_t bytes = 0;
    while (!std::ranges::all_of(taps, &Tap::is_known) && reading->step()) {
      Packet packet = reading->take_packet();
      bytes += packet ? packet->size + sizeof(AVPacket) : 0;
      if (packet && (!seekable || bytes <= kMostBytesAhead)) ahead.push_back(std::move(packet));
      if (!seekable && bytes > kMostBytesAheadInPipe)
        media.source().fail("it has no audio in its first 512 MiB");
      for (Tap& tap : taps) {
        while (tap.is_known() && programme_of(tap).pop()) continue;
        if (!tap.is_known()) look_for_format(tap, bytes > kMostBytesForBitstream);
      }
    }
    for (Tap& tap : taps) blaming(prefix_for(tap), [&] { settle(tap); });
    if (seekable && (taps.size() > 1 || taps[0].resampled || bytes > kMostBytesAhead)) restart();
  }

  void look_for_format(Tap& tap, bool overdue) const {
    const std::optional<AudioFormat>& decoded = programme_of(tap).format;
    if (!decoded) return;
    if (tap.carrier.rate == 0) {
      tap.carrier = *decoded;
      watch_for_bitstream(tap);
    }
    const std::optional<AudioFormat> found = tap.bitstream ? tap.bitstream->format() : tap.carrier;
    if (found || overdue) tap.take.format = found.value_or(tap.carrier);
  }

  void settle(Tap& tap) {
    Take& take = tap.take;
    AudioFormat& format = take.format;
    const InputOptions& options = tap.options;
    if (!tap.is_known() && tap.bitstream && tap.bitstream->finish())
      format = tap.bitstream->format().value_or(AudioFormat{});
    if (!tap.is_known()) media.source().fail("it has no audio that can be decoded");
    take.hints = format.hints;
    if (tap.bitstream) tap.bitstream->set_rate(format.rate);
    if (!media.link_after(0)) take.seconds = seconds_of(demuxer->container(), *take.tracks[0]);
    constexpr double kFarthest = 0x1p62;
    take.start_time = std::llround(
        std::clamp(programme_of(tap).start_seconds * AV_TIME_BASE, -kFarthest, kFarthest));

    const std::size_t channels =
        format.layout == tap.carrier.layout ? programme_of(tap).channels : format.layout.size();
    if (options.layout && options.layout->size() != channels) {
      throw Failure(Exit::kBadUsage, "--input-layout " + options.layout->name() + " has " +
                                         std::to_string(options.layout->size()) +
                                         " channels, and " +
                                         (!options.channels.empty() ? "--channels takes "
                                          : take.tracks.size() > 1  ? "the joined tracks have "
                                                                    : in_quotes(path) + " has ") +
                                         std::to_string(channels));
    }
    if (const int rate = media.source().is_seekable() ? rate_in_middle(tap) : 0;
        rate > format.rate) {
      tap.carrier.rate = format.rate = rate;
      tap.resampled = true;
    }
  }

  /// A programme may follow a short lead-in that has a low rate. 0 if this cannot be one.
  int rate_in_middle(const Tap& tap) {
    constexpr int kPackets = 2000;
    constexpr int kBlocks = 8;  // the first may come of a false sync word
    constexpr std::array kChanging{AV_CODEC_ID_AAC,  AV_CODEC_ID_AAC_LATM, AV_CODEC_ID_AC3,
                                   AV_CODEC_ID_EAC3, AV_CODEC_ID_DTS,      AV_CODEC_ID_FLAC,
                                   AV_CODEC_ID_MP2,  AV_CODEC_ID_MP3};
    const AVStream& track = *tap.take.tracks[0];
    const bool changes =
        media.link_after(0) || std::ranges::count(kChanging, track.codecpar->codec_id) > 0;
    if (tap.take.format.rate >= kFullBandRate || tap.take.tracks.size() > 1 || !changes) return 0;
    std::uint64_t link = 0;
    while (media.link_after(link).value_or(UINT64_MAX) < media.source().size().value_or(0) / 2)
      link = media.link_after(link).value_or(0);
    Demuxer middle(media, link, true);
    const AVFormatContext& container = middle.container();
    if (track.index >= static_cast<int>(container.nb_streams)) return 0;
    if (link == 0) middle.seek_middle();
    std::vector<int> rates;
    Decoder decoder(
        container, *container.streams[track.index], media.header(), tap.options,
        [](const Warning&) {}, [&](const Block& block) { rates.push_back(block.rate); });
    for (int i = 0; i < kPackets && rates.size() < kBlocks; ++i) {
      const Packet packet = middle.read();
      if (!packet) break;
      if (packet->stream_index == track.index) decoder.decode(*packet);
    }
    return rates.empty() ? 0 : rates.back();
  }

  /// From where the reading is.
  void watch_for_bitstream(Tap& tap) const {
    if (!is_lossless(tap.take.tracks[0]->codecpar->codec_id)) return;
    tap.bitstream.emplace([this, &tap] { return pop(tap); }, tap.carrier.rate, position(tap),
                          tap.options, tap.warn);
    tap.bitstream->set_rate(tap.take.format.rate);
  }

  /// With a demuxer of its own, which no seek could make as good as new.
  void restart() {
    ahead.clear();
    reading.reset();
    auto fresh = std::make_shared<Demuxer>(media, 0, true);
    for (const Tap& tap : taps) {
      if (static_cast<int>(fresh->container().nb_streams) <=
          std::ranges::max(tap.take.tracks, {}, &AVStream::index)->index)
        media.source().fail("it changed while it was being read");
    }
    begin(std::move(fresh));
    for (Tap& tap : taps) {
      tap.take.hints = tap.take.format.hints;
      tap.sought = 0;
      watch_for_bitstream(tap);
    }
  }

  /// The quickest way to those frames that suits every take.
  Approach approach_to(const std::vector<std::int64_t>& frames) {
    if (!media.source().is_seekable()) return Approach::kDecode;
    const AVFormatContext& container = demuxer->container();
    Approach approach = taps.size() == 1 ? Approach::kJump : Approach::kSkim;
    for (const Tap& tap : taps) {
      if (tap.resampled || tap.carrier.rate != tap.take.format.rate || frames[tap.index] == 0 ||
          programme_of(tap).position() > frames[tap.index])
        return Approach::kDecode;
      for (const AVStream* track : tap.take.tracks) {
        approach = std::min(approach, approach_for(container, *container.streams[track->index],
                                                   !tap.options.any_seek));
      }
    }
    return approach;
  }

  /// Returns false if no take has any ready.
  bool pass_on_audio(const Receivers& receivers) {
    return std::ranges::any_of(taps, [&](Tap& tap) {
      const auto run = tap.bitstream ? tap.bitstream->pop() : pop(tap);
      if (!run) return false;
      tap.take.hints = *run->hints;
      receivers.audio(tap.index, *run->layout, run->samples);
      return true;
    });
  }

  std::string path;
  std::set<std::string> told;
  Warn warn;
  Media media;
  /// The first, which stays to describe the file.
  std::shared_ptr<Demuxer> demuxer;
  int streams;
  std::deque<Tap> taps;
  std::vector<std::vector<std::size_t>> granted;  ///< The takes for each wish.
  std::unique_ptr<Reading> reading;
  std::deque<Packet> ahead;
};

InputFile::InputFile(const std::vector<InputOptions>& wishes, Warn warn)
    : reader_(std::make_unique<Reader>(wishes, std::move(warn))) {
  reader_->find_formats();
}

InputFile::~InputFile() = default;

std::size_t InputFile::takes() const {
  return reader_->taps.size();
}

const Take& InputFile::operator[](std::size_t take) const {
  return reader_->taps[take].take;
}

const std::vector<std::size_t>& InputFile::takes_for(std::size_t wish) const {
  return reader_->granted[wish];
}

const AVFormatContext& InputFile::container() const {
  return reader_->demuxer->container();
}

const Header& InputFile::header() const {
  return reader_->media.header();
}

std::vector<std::uint64_t> InputFile::seek(const std::vector<std::uint64_t>& frames) {
  Reader& reader = *reader_;
  std::vector<std::int64_t> targets(takes());
  for (std::size_t i = 0; i < takes(); ++i)
    targets[i] = static_cast<std::int64_t>(std::min<std::uint64_t>(frames[i], INT64_MAX));
  std::vector<std::uint64_t> reached(takes());
  const Approach approach = reader.approach_to(targets);
  if (approach == Approach::kDecode) return reached;
  if (approach == Approach::kSkim || !reader.reading->jump_to(targets[0])) {
    reader.restart();
    for (std::size_t i = 0; i < takes(); ++i)
      (*reader.reading)[i].skim_to(static_cast<double>(targets[i]) / (*this)[i].format.rate);
  }
  reader.ahead.clear();
  // Only until one of them is there, whose audio would pile up while it waits for the others.
  bool arrived = false;
  do {
    for (std::size_t i = 0; i < takes(); ++i) {
      Reading::Programme& programme = (*reader.reading)[i];
      programme.skip_to(targets[i]);
      arrived = arrived || programme.position() >= targets[i];
    }
  } while (!arrived && reader.reading->step());
  for (Tap& tap : reader.taps) {
    if (arrived) tap.sought = targets[tap.index];
    reader.watch_for_bitstream(tap);
    reached[tap.index] = reader.position(tap);
  }
  return reached;
}

bool InputFile::read(const Receivers& receivers) {
  Reader& reader = *reader_;
  Packet packet;
  if (!reader.ahead.empty()) {
    packet = std::move(reader.ahead.front());
    reader.ahead.pop_front();
  } else if (reader.pass_on_audio(receivers)) {
    return true;
  } else if (reader.reading->step()) {
    packet = reader.reading->take_packet();
  } else {
    return std::ranges::any_of(reader.taps,
                               [](Tap& tap) { return tap.bitstream && tap.bitstream->finish(); });
  }
  if (packet && packet->stream_index < reader.streams) receivers.packet(*packet);
  if (packet && packet->stream_index >= reader.streams)
    reader.warn({Concern::kLoss,
                 "a stream that begins late in " + in_quotes(reader.path) + " is left out"});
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
