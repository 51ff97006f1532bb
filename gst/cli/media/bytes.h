#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

// The fields of binary headers.

namespace soundstage::cli {

inline std::string little_endian(std::uint64_t value, std::size_t size) {
  std::string bytes;
  for (; bytes.size() < size; value >>= 8) bytes += static_cast<char>(value & 0xff);
  return bytes;
}

inline std::string big_endian(std::uint64_t value, std::size_t size) {
  std::string bytes = little_endian(value, size);
  std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

/// The number in those bytes, or 0 if they are not all there.
inline std::uint64_t number_in(std::string_view bytes, std::size_t at, std::size_t count,
                               std::endian order = std::endian::big) {
  if (at > bytes.size() || count > bytes.size() - at) return 0;
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const char digit = bytes[at + (order == std::endian::big ? i : count - 1 - i)];
    value = value << 8 | static_cast<unsigned char>(digit);
  }
  return value;
}

}  // namespace soundstage::cli
