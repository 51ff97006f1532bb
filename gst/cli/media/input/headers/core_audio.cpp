// Apple's CAF and AIFF, and the AmbiX format that is built on CAF.

#include <soundstage/processor.h>

#include <algorithm>
#include <cmath>

#include "cli/media/input/headers/header.h"

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

/// Extended AmbiX: rows and columns, then the matrix that makes a full set of harmonics from the
/// file's first channels. Its byte order is that of the machine or the audio.
StatedChannels read_adaptor(std::string_view chunk, std::size_t channels) {
  const auto order = number_in(chunk, 0, 2) == 0 ? std::endian::big : std::endian::little;
  const std::uint64_t rows = number_in(chunk, 0, 4, order);
  const std::uint64_t columns = number_in(chunk, 4, 4, order);
  StatedChannels stated;
  stated.refusal = "its AmbiX adaptor matrix is damaged or above order 7";
  if (rows > kMaxChannels || !is_full_order(rows) || columns == 0 || columns > channels ||
      channels > kMaxChannels || chunk.size() < 8 + 4 * rows * columns)
    return stated;
  const std::size_t pair = channels == columns + 2 ? 2 : 0;
  stated.adaptor.assign(rows + pair, std::vector<float>(channels));
  for (std::size_t i = 0; i < rows * columns; ++i) {
    const auto bits = static_cast<std::uint32_t>(number_in(chunk, 8 + 4 * i, 4, order));
    if (!std::isfinite(std::bit_cast<float>(bits))) return stated;
    stated.adaptor[i / columns][i % columns] = std::bit_cast<float>(bits);
  }
  for (std::size_t c = 0; c < pair; ++c) stated.adaptor[rows + c][columns + c] = 1;
  if (columns + pair < channels)
    stated.warning = "has channels beside its sound field, which are left out";
  stated.field = Content::kAmbix;
  stated.refusal.clear();
  return stated;
}

}  // namespace

Header read_caf(Source& source) {
  constexpr std::string_view kAmbixUuids[] = {
      "\x1a\xd3\x18\xc3\x00\xe5\x55\x76\xbe\x2d\x0d\xca\x24\x60\xbc\x89"sv, "IEM.AT/AMBIX/XML"};
  constexpr std::uint64_t kTagDiscrete = 147;
  Header header;
  StatedTrack& track = header.tracks[0];
  std::size_t channels = 0;
  std::string layout;
  std::optional<std::string> adaptor;
  const Chunks chunks(source, Chunks::kCaf);
  for (auto chunk = chunks.first(Chunk::file(8)); chunk; chunk = chunks.after(*chunk)) {
    header.open_ended = chunk->length == UINT64_MAX;
    if (header.open_ended) break;
    header.stated_size = chunk->end();
    header.chunks.try_emplace(chunk->id);
    if (chunk->id == "data") source.spool();
    const std::string body = chunk->id == "data" ? "" : chunks.body(*chunk);
    if (chunk->id == "desc") channels = number_in(body, 24, 4);
    if (chunk->id == "chan") layout = body;
    if (chunk->id == "pakt" && number_in(body, 16, 8) != 0) {
      track.valid_length = static_cast<std::int64_t>(number_in(body, 8, 8) & (INT64_MAX / 2));
      track.priming = static_cast<std::int64_t>(number_in(body, 16, 4));
    }
    for (const std::string_view uuid : kAmbixUuids) {
      if (chunk->id == "uuid" && body.starts_with(uuid)) adaptor = body.substr(uuid.size());
    }
  }
  if (header.open_ended) header.stated_size.reset();
  track.channels = adaptor ? read_adaptor(*adaptor, channels) : read_channel_layout(layout);
  // Basic AmbiX has no mark of its own.
  const bool unplaced = layout.empty() || number_in(layout, 0, 2) == kTagDiscrete;
  if (unplaced && is_full_order(channels)) track.channels.field = Content::kAmbix;
  return header;
}

Header read_aiff(Source& source) {
  constexpr auto kBig = std::endian::big;
  constexpr std::uint64_t kSoxPlaceholder = 0x7f000008;
  source.spool();
  const std::uint64_t size = source.size().value_or(0);
  Header header;
  header.stated_size = source.number(4, 4);
  const Chunks chunks(source, Chunks::kIff);
  for (const Chunk& chunk : chunks.all(Chunk::file(12))) {
    const std::uint64_t at = chunk.start;
    const std::uint64_t length = chunk.length;
    if (chunk.end() <= size) header.chunks.try_emplace(chunk.id);
    const bool unstated =
        length <= 8 || (length >= kSoxPlaceholder - 512 && at + length > size &&
                        (length <= kSoxPlaceholder || length % 0x80000000 >= 0x7fff0000));
    if (chunk.id == "SSND" && (unstated || size - at > UINT32_MAX)) {
      if (size > UINT32_MAX) source.fail("it is longer than the 4 GiB that AIFF can hold");
      header.open_ended = true;
      header.stated_size.reset();
      header.patch(4, 4, size - 8, kBig);
      header.patch(at - 4, 4, size - at, kBig);
      break;
    }
    if (chunk.id == "CHAN") {
      StatedChannels stated = read_channel_layout(chunks.body(chunk));
      // Nothing in an AIFF file tells that FFmpeg wrote it, as it has most that have this chunk.
      if (!stated.ffmpeg_differs) header.tracks[0].channels = std::move(stated);
    }
  }
  return header;
}

}  // namespace soundstage::cli
