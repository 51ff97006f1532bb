#pragma once

#include <unistd.h>

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>

#include "support/signals.h"

// Made-up rooms, and the files that they come in.

namespace soundstage::test {

/// Noises that start after 2 ms of silence and die away by 60 dB.
inline Audio room_responses(std::size_t count, double seconds, int rate = kRate) {
  Audio responses = noise(count, static_cast<std::size_t>(seconds * rate), 7);
  for (Wave& wave : responses) {
    for (std::size_t n = 0; n < wave.size(); ++n) {
      const double time = static_cast<double>(n) / rate;
      wave[n] *= time < 0.002 ? 0 : static_cast<float>(0.3 * std::exp(-6.9 * time / seconds));
    }
  }
  return responses;
}

/// A WAV file of floats, or of integers that wide.
inline std::string wave_bytes(const Audio& audio, int rate = kRate, int integer_bytes = 0,
                              bool extensible = false) {
  const auto number = [](auto value, int bytes) {
    std::string text;
    for (int i = 0; i < bytes; ++i) text += static_cast<char>(static_cast<int>(value) >> 8 * i);
    return text;
  };
  const auto chunk = [&](const char* name, const std::string& body) {
    return name + number(body.size(), 4) + body + std::string(body.size() % 2, '\0');
  };
  const int width = integer_bytes == 0 ? 4 : integer_bytes;
  const int coding = integer_bytes == 0 ? 3 : 1;
  std::string data = integer_bytes == 0 ? to_bytes(audio) : "";
  for (std::size_t n = 0; integer_bytes != 0 && n < length(audio); ++n) {
    for (const Wave& wave : audio)
      data += number(std::round(std::ldexp(wave[n], 8 * width - 1)), width);
  }
  std::string format = number(extensible ? 0xfffe : coding, 2) + number(audio.size(), 2) +
                       number(rate, 4) + number(audio.size() * width * rate, 4) +
                       number(audio.size() * width, 2) + number(8 * width, 2);
  if (extensible) {
    format += number(22, 2) + number(8 * width, 2) + number((1 << audio.size()) - 1, 4) +
              number(coding, 2) + std::string("\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71", 14);
  }
  return chunk("RIFF", "WAVE" + chunk("JUNK", "odd") + chunk("fmt ", format) + chunk("data", data));
}

/// A file that lasts as long as this does, under a name of its own.
class RoomFile {
 public:
  explicit RoomFile(const std::string& bytes) { std::ofstream(path_, std::ios::binary) << bytes; }
  RoomFile(const RoomFile&) = delete;
  RoomFile& operator=(const RoomFile&) = delete;
  ~RoomFile() { std::filesystem::remove(path_); }

  const std::string& path() const { return path_; }

 private:
  static inline int count_ = 0;
  std::string path_ = std::filesystem::temp_directory_path() /
                      ("room-" + std::to_string(getpid()) + "-" + std::to_string(count_++));
};

}  // namespace soundstage::test
