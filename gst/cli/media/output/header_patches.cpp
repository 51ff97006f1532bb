#include "cli/media/output/header_patches.h"

#include "cli/media/bytes.h"

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

/// Where the body of a chunk starts, in a file whose chunks start at `first` and have a big-endian
/// size of that many bytes.
std::optional<std::int64_t> find_chunk(const Outlet& file, std::string_view id, std::int64_t first,
                                       std::size_t size_bytes, std::uint64_t alignment) {
  for (std::int64_t at = first; at < file.size();) {
    const std::string head = file.read(at, id.size() + size_bytes);
    if (head.size() < id.size() + size_bytes) break;
    at += static_cast<std::int64_t>(head.size());
    if (head.starts_with(id)) return at;
    const std::uint64_t size = number_in(head, id.size(), size_bytes);
    at += static_cast<std::int64_t>(size + size % alignment);
  }
  return std::nullopt;
}

}  // namespace

std::string core_audio_layout(std::uint64_t mask) {
  constexpr std::uint32_t kUseChannelBitmap = 1 << 16;
  return big_endian(kUseChannelBitmap, 4) + big_endian(mask, 4) + big_endian(0, 4);
}

void patch_aiff(Outlet& file, const Encoding& encoding) {
  if (file.size() - 8 > UINT32_MAX) file.fail("an .aiff file holds 4 GiB at most");
  if (const auto at = find_chunk(file, "CHAN", 12, 4, 2))
    file.write(*at, core_audio_layout(encoding.mask));
}

void patch_caf(Outlet& file, const Encoding& encoding, std::int64_t frames) {
  const auto layout = find_chunk(file, "chan", 8, 8, 1);
  if (layout && encoding.channels() > 2) {
    // ALAC has an order of its own: MPEG_3_0_B, MPEG_4_0_B, MPEG_5_0_D and MPEG_5_1_D.
    constexpr std::array<std::uint32_t, 4> kAlacTags{114, 116, 120, 124};
    file.write(
        *layout,
        encoding.codec.name == "pcm"
            ? core_audio_layout(encoding.mask)
            : big_endian(kAlacTags.at(encoding.channels() - 3) << 16 | encoding.channels(), 4) +
                  big_endian(0, 8));
  }
  if (const auto table = find_chunk(file, "pakt", 8, 8, 1)) {
    const std::uint64_t stated = number_in(file.read(*table + 8, 8), 0, 8);
    file.write(*table + 8,
               big_endian(frames, 8) + big_endian(0, 4) + big_endian(stated - frames, 4));
  }
}

void patch_id3(Outlet& file, Family family, const Id3Frames& frames) {
  const std::optional<std::int64_t> tag =
      family == Family::kAiff ? find_chunk(file, "ID3 ", 12, 4, 2) : 0;
  if (!tag) file.fail("its ID3 tag is missing");
  const std::size_t place = frames.place_in(file.read(*tag, Id3Frames::kHeadBytes));
  file.write(*tag + static_cast<std::int64_t>(place), frames.bytes());
}

void state_matroska_rotations(Outlet& file, const std::vector<bool>& rotated) {
  constexpr std::size_t kTracksLieWithin = 1 << 20;
  // ProjectionType, and after its value a ProjectionPrivate of 20 bytes.
  constexpr auto kType = "\x76\x71\x81"sv;
  constexpr auto kEquirectangular = "\x76\x71\x81\x01\x76\x72\x94"sv;
  // Rectangular, and a Void element over the rest.
  constexpr auto kRectangular = "\x76\x71\x81\x00\xec\x95\x00"sv;
  const std::string head = file.read(0, kTracksLieWithin);
  std::size_t at = 0;
  for (const bool stand_in : rotated) {
    at = head.find(stand_in ? kEquirectangular : kType, at + 1);
    if (at == std::string::npos) file.fail("its rotation cannot be stated");
    if (stand_in) file.write(static_cast<std::int64_t>(at), kRectangular);
  }
}

}  // namespace soundstage::cli
