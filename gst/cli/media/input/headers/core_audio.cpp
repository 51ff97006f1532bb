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
  std::uint64_t at = 8;
  for (int i = 0; i < kMostChunks; ++i) {
    const std::string head = source.bytes(at, 12);
    if (head.size() < 12) break;
    const std::uint64_t length = number_in(head, 4, 8);
    header.open_ended = length == UINT64_MAX;
    if (header.open_ended) break;
    at += 12;
    header.stated_size = at + std::min<std::uint64_t>(length, INT64_MAX / 2);
    if (head.starts_with("data")) source.spool();
    const std::string chunk =
        head.starts_with("data") ? "" : source.bytes(at, std::min(length, kLongestChunk));
    if (head.starts_with("desc")) channels = number_in(chunk, 24, 4);
    if (head.starts_with("chan")) layout = chunk;
    if (head.starts_with("pakt") && number_in(chunk, 16, 8) != 0) {
      track.valid_length = static_cast<std::int64_t>(number_in(chunk, 8, 8) & (INT64_MAX / 2));
      track.priming = static_cast<std::int64_t>(number_in(chunk, 16, 4));
    }
    for (const std::string_view uuid : kAmbixUuids) {
      if (head.starts_with("uuid") && chunk.starts_with(uuid)) adaptor = chunk.substr(uuid.size());
    }
    at = *header.stated_size;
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
  std::uint64_t at = 12;
  for (int i = 0; i < kMostChunks && at + 8 <= size; ++i) {
    const std::string name = source.bytes(at, 4);
    const std::uint64_t length = source.number(at + 4, 4);
    at += 8;
    const bool unstated =
        length <= 8 || (length >= kSoxPlaceholder - 512 && at + length > size &&
                        (length <= kSoxPlaceholder || length % 0x80000000 >= 0x7fff0000));
    if (name == "SSND" && (unstated || size - at > UINT32_MAX)) {
      if (size > UINT32_MAX) source.fail("it is longer than the 4 GiB that AIFF can hold");
      header.open_ended = true;
      header.stated_size.reset();
      header.patch(4, 4, size - 8, kBig);
      header.patch(at - 4, 4, size - at, kBig);
      break;
    }
    if (name == "CHAN") {
      StatedChannels stated =
          read_channel_layout(source.bytes(at, std::min(length, kLongestChunk)));
      // Nothing in an AIFF file tells that FFmpeg wrote it, as it has most that have this chunk.
      if (!stated.ffmpeg_differs) header.tracks[0].channels = std::move(stated);
    }
    at += length + length % 2;
  }
  return header;
}

}  // namespace soundstage::cli
