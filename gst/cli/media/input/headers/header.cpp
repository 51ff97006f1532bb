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
  Header header;
  std::uint64_t at = 30;
  for (int i = 0; i < kMostChunks; ++i) {
    const std::string object = source.bytes(at, 92);
    const std::uint64_t length = number_in(object, 16, 8, kLittle);
    if (object.starts_with("\xa1\xdc\xab\x8c")) {
      const bool broadcast = (number_in(object, 88, 4, kLittle) & 1) != 0;
      if (!broadcast) header.stated_size = number_in(object, 40, 8, kLittle);
      break;
    }
    if (length < 24 || length > UINT32_MAX) break;
    at += length;
  }
  return header;
}

constexpr struct {
  std::size_t at;
  std::string_view magic;
  Header (*read)(Source&);
} kReaders[] = {
    {8, "WAVE", read_wave}, {24, "wave", read_wave64},
    {8, "AIFF", read_aiff}, {8, "AIFC", read_aiff},
    {0, "caff", read_caf},  {4, "ftyp", read_mp4},
    {4, "moov", read_mp4},  {4, "mdat", read_mp4},
    {4, "wide", read_mp4},  {4, "free", read_mp4},
    {4, "skip", read_mp4},  {4, "styp", read_mp4},
    {0, ".snd", read_au},   {0, "\x30\x26\xb2\x75", read_asf},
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
