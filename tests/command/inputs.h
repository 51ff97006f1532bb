#pragma once

// For the tests of reading: files put together by hand, and the audio that the command gets from
// one.

#include <bit>
#include <cmath>
#include <cstring>

#include "command.h"
#include "support/measures.h"

namespace soundstage::test {

inline std::string little(std::uint64_t value, std::size_t count) {
  std::string bytes;
  for (std::size_t i = 0; i < count; ++i) bytes += static_cast<char>(value >> 8 * i);
  return bytes;
}

inline std::string big(std::uint64_t value, std::size_t count) {
  const std::string bytes = little(value, count);
  return {bytes.rbegin(), bytes.rend()};
}

inline std::string riff_chunk(const std::string& name, const std::string& content) {
  return name + little(content.size(), 4) + content + std::string(content.size() % 2, '\0');
}

/// The content of a fmt chunk. The tag is 1 for integers, 3 for floats and 0xfffe for more fields.
inline std::string wave_format(int tag, std::size_t channels, int bits, int rate = kRate) {
  const std::size_t frame = channels * bits / 8;
  return little(tag, 2) + little(channels, 2) + little(rate, 4) + little(rate * frame, 4) +
         little(frame, 2) + little(bits, 2);
}

inline std::string wave_file(const std::string& format, const std::string& data,
                             const std::string& more_chunks = "") {
  return riff_chunk("RIFF",
                    "WAVE" + riff_chunk("fmt ", format) + riff_chunk("data", data) + more_chunks);
}

/// Floats, with no layout.
inline std::string plain_wave(const Audio& audio, const std::string& more_chunks = "") {
  return wave_file(wave_format(3, audio.size(), 32), to_bytes(audio), more_chunks);
}

inline std::string caf_chunk(const std::string& name, const std::string& content) {
  return name + big(content.size(), 8) + content;
}

/// Little-endian floats.
inline std::string caf_file(const Audio& audio, const std::string& more_chunks = "") {
  const std::string description = big(std::bit_cast<std::uint64_t>(double{kRate}), 8) + "lpcm" +
                                  big(3, 4) + big(4 * audio.size(), 4) + big(1, 4) +
                                  big(audio.size(), 4) + big(32, 4);
  return "caff" + big(0x10000, 4) + caf_chunk("desc", description) + more_chunks +
         caf_chunk("data", big(0, 4) + to_bytes(audio));
}

/// Adds to the length of the MP4 box whose type is at that offset.
inline void grow_box(std::string& file, std::size_t type, std::size_t more) {
  std::size_t size = 0;
  for (const char digit : file.substr(type - 4, 4))
    size = size << 8 | static_cast<unsigned char>(digit);
  file.replace(type - 4, 4, big(size + more, 4));
}

class Input : public Command {
 protected:
  static constexpr const char* kUntouched = "decorrelate bypass=true";

  /// What the element makes of it. `input` may begin with options.
  Audio heard(const std::string& input, const std::string& element = kUntouched) {
    std::filesystem::remove(folder / "heard.wav");
    warnings = render(input + " heard.wav " + element);
    return last_heard();
  }

  /// The same through a pipe.
  Audio heard_piped(const std::string& file, const std::string& input = "-") {
    const Outcome outcome = run(words_of("render --force " + input + " heard.wav " + kUntouched),
                                {"bash", "-c", R"(cat "$0" | "$@")", file});
    EXPECT_EQ(outcome.status, 0) << file << ": " << outcome.err;
    warnings = outcome.err;
    return outcome.status == 0 ? last_heard() : Audio{};
  }

  /// The output is floats, which are taken as they are, since starting FFmpeg costs more than a
  /// test.
  Audio last_heard() const {
    const std::string file = bytes("heard.wav");
    const std::size_t data = file.find("data");
    if (data == std::string::npos) return {};
    std::uint32_t size = 0;
    std::memcpy(&size, &file[data + 4], sizeof(size));
    return from_bytes(std::string_view(file).substr(data + 8, size), file[file.find("fmt ") + 10]);
  }

  /// WAV's channel mask in that output.
  std::uint32_t last_mask() const {
    const std::string file = bytes("heard.wav");
    std::uint32_t mask = 0;
    std::memcpy(&mask, &file.at(file.find("fmt ") + 28), sizeof(mask));
    return mask;
  }

  void expect_refusal(const std::string& input, const std::string& cause,
                      const Words& ahead = {}) const {
    SCOPED_TRACE(input);
    expect_failure({"render", input, "refused.wav", "decorrelate"}, 3, cause, ahead);
  }

  std::string bytes(const std::string& name) const {
    return std::filesystem::exists(folder / name) ? read_file(folder / name) : "";
  }
  void put(const std::string& name, const std::string& content) const {
    write_file(folder / name, content);
  }

  std::string warnings;
};

/// Tones that every codec keeps, and that match themselves at no other time.
inline Audio chord(std::size_t channels, std::size_t frames) {
  Audio audio;
  for (std::size_t c = 0; c < channels; ++c) {
    const double hertz = 311.3 + 97.1 * static_cast<double>(c);
    audio.push_back((Audio{tone(hertz, frames)} + Audio{tone(hertz * M_PI, frames)})[0]);
  }
  return audio;
}

}  // namespace soundstage::test
