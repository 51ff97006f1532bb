#pragma once

#include <algorithm>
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

inline std::uint64_t read_big_endian(std::string_view bytes, std::size_t at, std::size_t size) {
  std::uint64_t value = 0;
  for (const char byte : bytes.substr(at, size))
    value = value << 8 | static_cast<std::uint8_t>(byte);
  return value;
}

}  // namespace soundstage::cli
