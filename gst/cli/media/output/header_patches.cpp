#include "cli/media/output/header_patches.h"

#include "cli/media/chunks.h"

namespace soundstage::cli {

std::string core_audio_layout(std::uint64_t mask) {
  constexpr std::uint32_t kUseChannelBitmap = 1 << 16;
  return big_endian(kUseChannelBitmap, 4) + big_endian(mask, 4) + big_endian(0, 4);
}

void patch_aiff(ByteSink& file, const Encoding& encoding, const std::string& id3) {
  const std::string chunk =
      "ID3 " + big_endian(id3.size(), 4) + id3 + std::string(id3.size() % 2, '\0');
  file.write(file.size(), chunk);
  if (file.size() - 8 > UINT32_MAX) file.fail(encoding.format.a_file() + " holds 4 GiB at most");
  file.write(4, big_endian(file.size() - 8, 4));
  const Chunk layout = Chunks(file, Chunks::kIff).find(Chunk::file(12), {"CHAN"});
  if (!layout.id.empty()) file.write(layout.start, core_audio_layout(encoding.mask));
}

void patch_caf(ByteSink& file, const Encoding& encoding, std::int64_t frames) {
  // ALAC has an order of its own: MPEG_3_0_B, MPEG_4_0_B, MPEG_5_0_D and MPEG_5_1_D.
  constexpr std::array<std::uint32_t, 4> kAlacTags{114, 116, 120, 124};
  const std::size_t channels = encoding.channels();
  const Chunks chunks(file, Chunks::kCaf);
  for (const Chunk& chunk : chunks.all(Chunk::file(8))) {
    if (chunk.id == "chan" && channels > 2) {
      file.write(chunk.start,
                 encoding.codec.name == "pcm"
                     ? core_audio_layout(encoding.mask)
                     : big_endian(kAlacTags.at(channels - 3) << 16 | channels, 4).append(8, '\0'));
    } else if (chunk.id == "pakt") {
      const std::uint64_t stated = number_in(chunks.body(chunk, 16), 8, 8);
      file.write(chunk.start + 8,
                 big_endian(frames, 8) + big_endian(0, 4) + big_endian(stated - frames, 4));
    }
  }
}

void state_matroska_rotations(ByteSink& file, const std::vector<int>& rotated) {
  // The elements of RFC 9559.
  const auto id = [](std::uint32_t number) {
    return big_endian(number, (std::bit_width(number) + 7) / 8);
  };
  const std::string segment = id(0x18538067), tracks = id(0x1654ae6b), video = id(0xe0),
                    projection = id(0x7670), type = id(0x7671), mapping = id(0x7672);
  const Chunks elements(file, Chunks::kEbml);
  const std::vector<Chunk> entries = elements.all(elements.find(Chunk::file(), {segment, tracks}));
  for (const int track : rotated) {
    for (const Chunk& part : elements.all(elements.find(entries.at(track), {video, projection}))) {
      // Type 0 is rectangular, and has no mapping: that becomes a Void element.
      if (part.id == type) file.write(part.start, big_endian(0, part.size()));
      if (part.id == mapping) file.write(part.head, id(0xec80 + part.end() - part.head - 2));
    }
  }
}

}  // namespace soundstage::cli
