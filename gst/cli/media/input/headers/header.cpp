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
  for (std::uint64_t at = 0; source.bytes(at, 4) == "RIFF"; at = *header.stated_size) {
    const std::uint64_t length = source.number(at + 4, 4, std::endian::little);
    if (length == 0 || length == UINT32_MAX) return {};
    header.stated_size = at + 8 + length;
  }
  return header;
}

/// The EBML header and then the segment: an ID, and a length with as many more bytes as it has
/// leading zero bits. That of a live segment is all ones.
Header read_matroska(Source& source) {
  std::uint64_t at = 0;
  for (const std::uint64_t id : {0x1a45dfa3, 0x18538067}) {
    const int width = std::countl_zero(static_cast<std::uint8_t>(source.number(at + 4, 1))) + 1;
    if (source.number(at, 4) != id || width > 8) return {};
    const std::uint64_t ones = (std::uint64_t{1} << 7 * width) - 1;
    const std::uint64_t length = source.number(at + 4, width) & ones;
    if (length == ones) return {};
    at += 4 + width + length;
  }
  Header header;
  header.stated_size = at;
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
