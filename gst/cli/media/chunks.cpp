#include "cli/media/chunks.h"

namespace soundstage::cli {
namespace {

/// By Syntax. EBML's fields say how long they are themselves.
constexpr struct {
  std::size_t id_bytes;
  std::size_t length_bytes;
  std::endian order;
  bool counts_head;
  std::uint64_t alignment;
} kHeads[] = {
    {4, 4, std::endian::little, false, 2}, {4, 4, std::endian::big, false, 2},
    {4, 8, std::endian::big, false, 1},    {16, 8, std::endian::little, true, 8},
    {16, 8, std::endian::little, true, 1}, {4, 4, std::endian::big, true, 1},
    {4, 8, std::endian::big, false, 1},
};

/// Of the number that starts there (RFC 8794, section 4).
std::size_t ebml_width(std::string_view bytes, std::size_t at) {
  return std::countl_zero(static_cast<std::uint8_t>(number_in(bytes, at, 1) | 1)) + 1;
}

}  // namespace

Chunks::Chunks(std::string& bytes, Syntax syntax)
    : read_([&bytes](std::uint64_t at, std::size_t count) {
        return bytes.substr(std::min<std::uint64_t>(at, bytes.size()), count);
      }),
      syntax_(syntax) {}

std::optional<Chunk> Chunks::at(std::uint64_t place, std::uint64_t limit, int number) const {
  auto [id_bytes, length_bytes, order, counts_head, alignment] = kHeads[syntax_];
  if (place >= limit || number >= kMostChunks) return std::nullopt;
  const std::string head = read_(place, id_bytes + length_bytes);
  if (syntax_ == kEbml) {
    id_bytes = ebml_width(head, 0);
    length_bytes = ebml_width(head, id_bytes);
  }
  std::uint64_t head_bytes = id_bytes + length_bytes;
  if (head.size() < head_bytes) return std::nullopt;
  const bool box = syntax_ == kBoxes;  // whose length comes first
  std::uint64_t length = number_in(head, box ? 0 : id_bytes, length_bytes, order);
  if (syntax_ == kEbml) length ^= std::uint64_t{1} << 7 * length_bytes;
  if (box && length == 1) {
    length = number_in(read_(place + head_bytes, 8), 0, 8);
    head_bytes += 8;
  } else if (box && length == 0) {
    length = limit - place;
  }
  if (head_bytes > limit - place || (box && length < head_bytes)) return std::nullopt;
  if (counts_head) length -= std::min(length, head_bytes);
  return Chunk{
      head.substr(box ? 4 : 0, id_bytes), place, place + head_bytes, length, limit, number};
}

std::optional<Chunk> Chunks::first(const Chunk& parent, std::uint64_t fields) const {
  return at(parent.start + fields, parent.end(), 0);
}

std::optional<Chunk> Chunks::after(const Chunk& chunk) const {
  const std::uint64_t padding = -chunk.length % kHeads[syntax_].alignment;
  return at(chunk.end() + padding, chunk.limit, chunk.number + 1);
}

std::vector<Chunk> Chunks::all(const Chunk& parent, std::uint64_t fields) const {
  std::vector<Chunk> chunks;
  for (auto chunk = first(parent, fields); chunk; chunk = after(*chunk)) chunks.push_back(*chunk);
  return chunks;
}

Chunk Chunks::find(Chunk parent, std::initializer_list<std::string_view> path) const {
  for (const std::string_view id : path) {
    std::optional<Chunk> chunk = first(parent);
    while (chunk && chunk->id != id) chunk = after(*chunk);
    parent = chunk.value_or(Chunk{});
  }
  return parent;
}

std::string Chunks::body(const Chunk& chunk, std::size_t most) const {
  return read_(chunk.start, std::min<std::uint64_t>(chunk.size(), most));
}

}  // namespace soundstage::cli
