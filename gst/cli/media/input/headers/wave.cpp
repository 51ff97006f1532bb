// RIFF WAVE and its 64-bit forms (EBU Tech 3306, ITU-R BS.2088, Sony's Wave64).

#include <glib.h>

#include <algorithm>
#include <utility>

#include "cli/media/input/headers/header.h"

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

constexpr auto kLittle = std::endian::little;
constexpr std::uint64_t kWrap = std::uint64_t{1} << 32;
/// Stands for the length of a pipe.
constexpr std::uint64_t kEndless = std::uint64_t{1} << 59;

constexpr std::array kChunksOfUse{"iXML", "chna", "axml", "bext", "cart",
                                  "smpl", "inst", "acid", "_PMX"};

/// Writers that cannot seek leave nothing, or a length near 2 or 4 GiB.
bool is_placeholder(std::uint64_t length) {
  return length == 0 || (length & 0x7fff0000) == 0x7fff0000 || (length >> 12) == 0x80000;
}

/// Whether more than a little follows that is neither a chunk nor a tag.
bool audio_follows(Source& source, std::uint64_t at) {
  constexpr std::uint64_t kSlack = 4096;
  const std::uint64_t size = source.size().value_or(0);
  if (size <= at + kSlack) return false;
  const auto begins_chunk = [&](std::uint64_t start) {
    const std::string next = source.bytes(start, 8);
    return next.starts_with("ID3") || next == "APETAGEX" ||
           (std::all_of(next.begin(), next.begin() + 4,
                        [](char c) { return g_ascii_isprint(c); }) &&
            number_in(next, 4, 4, kLittle) <= size - start);
  };
  return !begins_chunk(at) && !begins_chunk(at + 1);
}

/// Returns the number of channels.
std::size_t read_format(Source& source, const Chunk& chunk, Header& header) {
  // What follows the format's number in the GUID of Ambisonic B-format.
  constexpr auto kBFormat = "\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0"sv;
  const std::string format = source.bytes(chunk.start, std::min<std::uint64_t>(chunk.length, 40));
  const std::size_t channels = number_in(format, 2, 2, kLittle);
  // FFmpeg takes these for other codecs, and makes noise of them.
  const std::uint64_t codec = number_in(format, 0, 2, kLittle);
  if (codec == 0x40 || codec == 0x38)
    source.fail(std::string("FFmpeg cannot decode ") + (codec == 0x40 ? "G.721" : "NMS") +
                " ADPCM");
  if (codec == 0xfffe && format.size() == 40) {
    StatedChannels& stated = header.tracks[0].channels;
    if (format.ends_with(kBFormat)) {
      stated.field = Content::kFuma;
    } else {
      stated = read_wave_mask(number_in(format, 20, 4, kLittle), channels);
    }
    // FFmpeg picks the decoder by the valid bits, and so takes 24 in 32 for a kind of float.
    const std::uint64_t bits = number_in(format, 14, 2, kLittle);
    const bool pcm = number_in(format, 24, 4, kLittle) == 1;
    if (pcm && number_in(format, 18, 2, kLittle) < bits)
      header.patch(chunk.start + 18, 2, bits, kLittle);
  }
  return channels;
}

/// Of two statements about the same channels, `other` replaces `stated` unless it says less.
void prefer(StatedChannels& stated, StatedChannels other) {
  const auto named = [](const StatedChannels& each) {
    return std::ssize(each.speakers) - std::ranges::count(each.speakers, AV_CHAN_UNKNOWN);
  };
  const bool has_doubts = !other.refusal.empty() || !other.warning.empty();
  const bool places =
      named(other) > 0 && (named(other) >= named(stated) || !other.programmes.empty());
  if (is_field(other.field) || has_doubts || (places && !is_field(stated.field)))
    stated = std::move(other);
}

class Wave {
 public:
  explicit Wave(Source& source)
      : source_(source),
        order_(source.bytes(0, 4) == "RIFX" ? std::endian::big : kLittle),
        wide_(source.bytes(12, 4) == "ds64" && source.bytes(0, 4) != "RIFF"),
        riff_length_(wide_ ? source.number(20, 8, kLittle) : source.number(4, 4, order_)) {}

  Header read() {
    header_.big_endian = order_ == std::endian::big;
    const Chunks chunks(source_, header_.big_endian ? Chunks::kIff : Chunks::kRiff);
    std::size_t channels = 0;
    bool has_data = false;
    for (auto chunk = chunks.first(Chunk::file(12)); chunk; chunk = chunks.after(*chunk)) {
      if (chunk->id == "fmt ") channels = read_format(source_, *chunk, header_);
      if (chunk->id == "data" && !std::exchange(has_data, true)) {
        if (wide_) chunk->length = source_.number(28, 8, kLittle);
        if (!check_length(chunk->start, chunk->length)) break;
      } else if (chunk->end() <= source_.size().value_or(kEndless)) {
        const bool wanted = std::ranges::count(kChunksOfUse, chunk->id) > 0;
        header_.chunks[chunk->id] = wanted ? chunks.body(*chunk) : "";
      }
      if (has_data && chunk->end() + 8 > riff_length_) break;
      if (has_data) source_.spool();
    }
    if (!has_data) header_.stated_size = riff_length_;
    const auto body = [&](const char* id) {
      return header_.chunks.contains(id) ? std::string_view(header_.chunks[id]) : "";
    };
    StatedChannels& stated = header_.tracks[0].channels;
    if (stated.field == Content::kAuto) {
      prefer(stated, read_ixml(body("iXML"), channels));
      prefer(stated, read_adm(body("chna"), body("axml"), channels));
    }
    header_.tags = read_ixml_notes(body("iXML"));
    return std::move(header_);
  }

 private:
  /// Returns whether the length of the audio that starts there is right.
  bool check_length(std::uint64_t start, std::uint64_t length) {
    const std::uint64_t size = source_.size().value_or(kEndless);
    const bool fits = start + length <= size && riff_length_ + 8 == size;
    const bool unstated = wide_ ? length == 0 || length >= kEndless : is_placeholder(length);
    const bool wrapped = !wide_ && source_.size() && size - start >= kWrap;
    if (!wrapped && (!unstated || fits) && !audio_follows(source_, start + length)) {
      // Some writers count the first eight bytes too, and some leave this length alone unstated.
      const bool counts = riff_length_ < kEndless && (wide_ || !is_placeholder(riff_length_));
      header_.stated_size = std::max(start + length, counts ? riff_length_ : 0);
      return true;
    }
    header_.open_ended = true;
    if (wrapped && (riff_length_ + 8) % kWrap == size % kWrap)
      header_.end = size - (size - start - length) % kWrap;
    wide_ ? header_.patch(28, 8, size - start, kLittle)
          : header_.patch(start - 4, 4, UINT32_MAX, order_);
    return false;
  }

  Source& source_;
  std::endian order_;
  bool wide_;
  std::uint64_t riff_length_;
  Header header_;
};

}  // namespace

StatedChannels read_wave_mask(std::uint64_t mask, std::size_t channels) {
  // With the stereo version of EBU Tech 3306.
  constexpr std::uint64_t kKnown = kWaveSpeakers | AV_CH_LAYOUT_STEREO_DOWNMIX;
  constexpr std::uint64_t kSeven = AV_CH_LAYOUT_7POINT0;
  StatedChannels stated;
  const auto named = static_cast<std::size_t>(std::popcount(mask));
  if ((mask & ~kKnown) != 0 || named > channels) return stated;
  // Programs leave the mask of mono or stereo on any number of channels.
  if (named < channels && named <= 2) mask = 0;
  for (std::uint64_t rest = mask; rest != 0; rest &= rest - 1)
    stated.speakers.push_back(static_cast<AVChannel>(std::countr_zero(rest)));
  // There are no bits for the top side pair of 7.1.2 or 9.1.6, so workstations put it last.
  if (named + 2 == channels && (mask & kSeven) == kSeven && mask <= kWaveSpeakers) {
    stated.speakers.insert(stated.speakers.end(), {AV_CHAN_TOP_SIDE_LEFT, AV_CHAN_TOP_SIDE_RIGHT});
    stated.concern = Concern::kGuess;
    stated.warning =
        "has two channels more than its mask names, which are taken as the top side "
        "pair; --channels " +
        channel_list(first_channels(named)) + " leaves them out";
  }
  stated.speakers.resize(channels, AV_CHAN_UNKNOWN);
  return stated;
}

Header read_wave(Source& source) {
  return Wave(source).read();
}

Header read_wave64(Source& source) {
  const Chunks chunks(source, Chunks::kWave64);
  Header header;
  for (auto chunk = chunks.first(Chunk::file(40)); chunk; chunk = chunks.after(*chunk)) {
    if (chunk->id.starts_with("fmt ")) read_format(source, *chunk, header);
    if (!chunk->id.starts_with("data")) continue;
    header.open_ended = chunk->length == 0 || chunk->length >= kEndless / 2;
    if (!header.open_ended) break;
    const std::uint64_t size = source.size().value_or(kEndless);
    header.patch(16, 8, size, kLittle);
    header.patch(chunk->head + 16, 8, size - chunk->head, kLittle);
    return header;
  }
  if (const auto total = source.number(16, 8, kLittle); total < kEndless)
    header.stated_size = total;
  return header;
}

}  // namespace soundstage::cli
