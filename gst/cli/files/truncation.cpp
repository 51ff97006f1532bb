#include "cli/files/truncation.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <filesystem>
#include <fstream>

namespace soundstage::cli {
namespace {

class File {
 public:
  explicit File(const std::string& path)
      : stream_(path, std::ios::binary), size_(std::filesystem::file_size(path)) {}

  std::uint64_t size() const { return size_; }

  /// Zeros past the end.
  std::string bytes(std::uint64_t at, std::size_t count) {
    std::string read(count, '\0');
    stream_.clear();
    stream_.seekg(static_cast<std::streamoff>(at))
        .read(read.data(), static_cast<std::streamsize>(count));
    return read;
  }

  std::uint64_t number(std::uint64_t at, std::size_t count, std::endian order = std::endian::big) {
    std::string digits = bytes(at, count);
    if (order == std::endian::little) std::reverse(digits.begin(), digits.end());
    std::uint64_t value = 0;
    for (const char digit : digits) value = value << 8 | static_cast<unsigned char>(digit);
    return value;
  }

 private:
  std::ifstream stream_;
  std::uint64_t size_;
};

/// Writers that cannot seek leave a length near 2 or 4 GB in its place.
bool riff_is_short(File& file, std::endian order) {
  const std::uint64_t length = file.number(4, 4, order);
  const bool unknown = (length & 0x7fff0000) == 0x7fff0000 || (length >> 12) == 0x80000;
  return !unknown && length > file.size();  // some writers count the first eight bytes too
}

bool caf_is_short(File& file) {
  for (std::uint64_t at = 8; at < file.size();) {
    const std::uint64_t length = file.number(at + 4, 8);
    if (length == UINT64_MAX) return false;  // to the end of the file
    if (length > file.size() || at + 12 + length > file.size()) return at + 12 <= file.size();
    at += 12 + length;
  }
  return false;
}

bool mp4_is_short(File& file) {
  for (std::uint64_t at = 0; at + 8 <= file.size();) {
    std::uint64_t length = file.number(at, 4);
    if (length == 1) length = file.number(at + 8, 8);
    if (length < 8) return false;  // to the end of the file
    const std::string type = file.bytes(at + 4, 4);
    if (length > file.size() - at) return type == "mdat" || type == "moov" || type == "moof";
    at += length;
  }
  return false;
}

/// The header, then the segment. A length has as many more bytes as it has leading zero bits.
bool matroska_is_short(File& file) {
  std::uint64_t at = 0;
  for (int element = 0; element < 2; ++element) {
    const std::size_t width =
        std::countl_zero(static_cast<std::uint8_t>(file.number(at + 4, 1))) + 1;
    if (width > 8) return true;
    const std::uint64_t unknown = (std::uint64_t{1} << 7 * width) - 1;
    const std::uint64_t length = file.number(at + 4, width) & unknown;
    if (length == unknown) return false;
    at += 4 + width + length;
  }
  return at > file.size();
}

/// The last page must be whole, and end its stream.
bool ogg_is_short(File& file) {
  constexpr std::uint64_t kLongestPage = 65307;
  const std::uint64_t from = file.size() - std::min(file.size(), kLongestPage);
  const std::string tail = file.bytes(from, file.size() - from);
  for (auto page = tail.find("OggS"); page != std::string::npos;
       page = tail.find("OggS", page + 1)) {
    const std::uint64_t at = from + page;
    std::uint64_t end = at + 27;
    for (const char lacing : file.bytes(at + 27, file.number(at + 26, 1)))
      end += 1 + static_cast<unsigned char>(lacing);
    if (end <= file.size() && (file.number(at + 5, 1) & 4) != 0) return false;
  }
  return true;
}

}  // namespace

bool is_cut_short(const std::string& path) {
  File file(path);
  const std::string magic = file.bytes(0, 4);
  if (magic == "RIFF") return riff_is_short(file, std::endian::little);
  if (magic == "FORM") return riff_is_short(file, std::endian::big);
  if (magic == "RF64") return file.number(20, 8, std::endian::little) > file.size();
  if (magic == "caff") return caf_is_short(file);
  if (magic == "\x1a\x45\xdf\xa3") return matroska_is_short(file);
  if (magic == "OggS") return ogg_is_short(file);
  return file.bytes(4, 4) == "ftyp" && mp4_is_short(file);
}

}  // namespace soundstage::cli
