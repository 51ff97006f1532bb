#include "cli/media/input/headers/header.h"

#include "space/field_format.h"

namespace soundstage::cli {
namespace {

/// Sun's and NeXT's .au.
Header read_au(Source& source) {
  Header header;
  const std::uint64_t length = source.number(8, 4);
  header.open_ended = length == UINT32_MAX;
  if (!header.open_ended) header.stated_size = source.number(4, 4) + length;
  return header;
}

/// The size is in the file properties, which are among the header's objects.
Header read_asf(Source& source) {
  constexpr auto kLittle = std::endian::little;
  constexpr std::string_view kProperties{
      "\xa1\xdc\xab\x8c\x47\xa9\xcf\x11\x8e\xe4\x00\xc0\x0c\x20\x53\x65", 16};
  const Chunks objects(source, Chunks::kAsf);
  const std::string body = objects.body(objects.find(Chunk::file(30), {kProperties}), 68);
  const bool broadcast = (number_in(body, 64, 4, kLittle) & 1) != 0;
  Header header;
  if (!body.empty() && !broadcast) header.stated_size = number_in(body, 16, 8, kLittle);
  return header;
}

/// Past 1 GiB, one RIFF chunk follows another. A pipe leaves their lengths unstated.
Header read_avi(Source& source) {
  source.spool();
  Header header;
  for (const Chunk& chunk : Chunks(source, Chunks::kRiff).all(Chunk::file())) {
    if (chunk.id != "RIFF") break;
    if (chunk.length == 0 || chunk.length == UINT32_MAX) return {};
    header.stated_size = chunk.end();
  }
  return header;
}

/// The length of a live segment is all ones.
Header read_matroska(Source& source) {
  const Chunks elements(source, Chunks::kEbml);
  const std::optional<Chunk> segment =
      elements.after(elements.first(Chunk::file()).value_or(Chunk{}));
  Header header;
  if (segment && segment->id == big_endian(0x18538067, 4) &&
      segment->length != (std::uint64_t{1} << 7 * (segment->start - segment->head - 4)) - 1)
    header.stated_size = segment->end();
  return header;
}

/// A tag is followed by its length, so a file whose last bytes are not that wants more.
Header read_flv(Source& source) {
  constexpr std::uint64_t kTagHead = 11;
  const std::uint64_t size = source.is_seekable() ? source.size().value_or(0) : 0;
  const std::uint64_t length = source.number(std::max<std::uint64_t>(size, 4) - 4, 4);
  Header header;
  if (size > 0 && (length + 4 > size || source.number(size - 3 - length, 3) + kTagHead != length))
    header.stated_size = size + 1;
  return header;
}

/// Once the file is finished, its first partition says where the footer is (SMPTE ST 377-1, 7.1).
Header read_mxf(Source& source) {
  const std::uint64_t length = source.number(16, 1);
  const std::uint64_t footer = source.number(17 + (length > 0x80 ? length - 0x80 : 0) + 24, 8);
  Header header;
  if (footer > 0) header.stated_size = footer + 16;
  return header;
}

constexpr struct {
  std::size_t at;
  std::string_view magic;
  Header (*read)(Source&);
} kReaders[] = {
    {8, "WAVE", read_wave},
    {24, "wave", read_wave64},
    {8, "AIFF", read_aiff},
    {8, "AIFC", read_aiff},
    {0, "caff", read_caf},
    {4, "ftyp", read_mp4},
    {4, "moov", read_mp4},
    {4, "mdat", read_mp4},
    {4, "wide", read_mp4},
    {4, "free", read_mp4},
    {4, "skip", read_mp4},
    {4, "styp", read_mp4},
    {0, "FLV\1", read_flv},
    {0, ".snd", read_au},
    {0, "\x30\x26\xb2\x75", read_asf},
    {8, "AVI ", read_avi},
    {0, "\x1a\x45\xdf\xa3", read_matroska},
    {0, "\x06\x0e\x2b\x34\x02\x05\x01\x01\x0d\x01\x02\x01\x01\x02", read_mxf},
};

}  // namespace

Header Header::of(Source& source) {
  for (const auto& [at, magic, read] : kReaders) {
    if (source.bytes(at, magic.size()) == magic) return read(source);
  }
  return {};
}

void Header::patch(std::uint64_t at, std::size_t count, std::uint64_t value, std::endian order) {
  patches[at] =
      order == std::endian::big ? cli::big_endian(value, count) : little_endian(value, count);
}

Picks field_among(const std::vector<std::uint64_t>& labels, std::uint64_t first) {
  Picks picks;
  for (auto found = std::ranges::find(labels, first); found != labels.end();
       found = std::ranges::find(labels, ++first))
    picks.push_back(found - labels.begin());
  return is_full_order(picks.size()) ? picks : Picks{};
}

bool is_full_order(std::size_t channels) {
  return FieldFormat::full_order(channels).has_value();
}

}  // namespace soundstage::cli
