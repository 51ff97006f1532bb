#pragma once

#include <string>

#include "speech/model.h"

namespace soundstage::test {

/// A dialogue model's file, with the checksum put right after its weights were changed.
inline std::string sealed(std::string bytes) {
  if (bytes.size() < dialogue::kHeaderBytes) return bytes;
  const std::uint32_t sum =
      dialogue::checksum(std::string_view(bytes).substr(dialogue::kHeaderBytes));
  for (std::size_t i = 0; i < sizeof(sum); ++i) {
    bytes[dialogue::kHeaderBytes - sizeof(sum) + i] = static_cast<char>(sum >> (8 * i));
  }
  return bytes;
}

}  // namespace soundstage::test
