#include "files/hesuvi.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <string_view>

#include "design/validation.h"
#include "files/plain_file.h"

namespace soundstage {
namespace {

/// The longest responses fit, at the highest rate and in 64 bits.
constexpr std::uintmax_t kMostMegabytes = 96;
constexpr std::uint64_t kIntegers = 1;
constexpr std::uint64_t kFloats = 3;
constexpr std::uint64_t kExtensible = 0xfffe;

struct Tracks {
  Role role;
  std::size_t left;
  std::size_t right;
};
/// The second seven mirror the first seven, and a file of seven leaves them out.
constexpr std::array<Tracks, 7> kOrder{{{Role::kFrontLeft, 0, 1},
                                        {Role::kSideLeft, 2, 3},
                                        {Role::kRearLeft, 4, 5},
                                        {Role::kFrontCenter, 6, 13},
                                        {Role::kFrontRight, 8, 7},
                                        {Role::kSideRight, 10, 9},
                                        {Role::kRearRight, 12, 11}}};

/// Little-endian.
std::uint64_t number(std::string_view bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    value |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << 8 * i;
  return value;
}

std::string_view chunk(std::string_view file, std::string_view name) {
  // What is written to a pipe, or as RF64, has the largest size in place of its own.
  constexpr std::uint64_t kUnknownSize = 0x7fff0000;
  for (std::uint64_t at = 12; at + 8 <= file.size();) {
    const std::uint64_t size = number(file.substr(at + 4, 4));
    if (file.substr(at, 4) == name) {
      if (size > file.size() - at - 8 && size < kUnknownSize) refuse("it is truncated");
      return file.substr(at + 8, size);
    }
    at += 8 + size + size % 2;
  }
  refuse("it is truncated, or has no \"", name, "\" chunk");
}

class Wave {
 public:
  explicit Wave(std::string_view file) {
    if (file.size() < 12 || file.substr(8, 4) != "WAVE" || file.starts_with("RIFX"))
      refuse("it is not a WAV file");
    const std::string_view format = chunk(file, "fmt ");
    if (format.size() < 16) refuse("its format chunk is too short");
    coding_ = number(format.substr(0, 2));
    if (coding_ == kExtensible && format.size() >= 26) coding_ = number(format.substr(24, 2));
    channels_ = number(format.substr(2, 2));
    rate_ = static_cast<double>(number(format.substr(4, 4)));
    width_ = (number(format.substr(14, 2)) + 7) / 8;
    if (!(coding_ == kIntegers && width_ >= 2 && width_ <= 4) &&
        !(coding_ == kFloats && (width_ == 4 || width_ == 8))) {
      refuse("its samples are neither integers of 16 to 32 bits nor floats");
    }
    data_ = chunk(file, "data");
  }

  std::size_t channels() const { return channels_; }
  double rate() const { return rate_; }
  std::size_t frames() const { return data_.size() / (channels_ * width_); }

  std::vector<float> track(std::size_t channel) const {
    std::vector<float> samples(frames());
    for (std::size_t n = 0; n < samples.size(); ++n) {
      const double value = sample(number(data_.substr((n * channels_ + channel) * width_, width_)));
      if (!(std::abs(value) < 1e6)) refuse("it holds samples that are not finite, or far too loud");
      samples[n] = static_cast<float>(value);
    }
    return samples;
  }

 private:
  double sample(std::uint64_t bits) const {
    if (coding_ == kIntegers)
      return 0x1p-63 * static_cast<double>(static_cast<std::int64_t>(bits << (64 - 8 * width_)));
    return width_ == 8 ? std::bit_cast<double>(bits)
                       : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  }

  std::uint64_t coding_;
  std::size_t channels_;
  double rate_;
  std::size_t width_;  // of a sample, in bytes
  std::string_view data_;
};

HrtfSet responses_in(const Wave& wave) {
  if (wave.channels() != 7 && wave.channels() != 14)
    refuse("it has ", wave.channels(), " channels, and needs 7 or 14");
  if (wave.rate() < kMinRate || wave.rate() > kMaxRate)
    refuse("its rate is ", wave.rate(), " Hz, outside ", kMinRate, " to ", kMaxRate);
  if (static_cast<double>(wave.frames()) > HrtfSet::kLongestSeconds * wave.rate())
    refuse("its responses are longer than ", HrtfSet::kLongestSeconds, " s");

  const Layout layout = Layout::named("7.1");
  HrtfSet set{wave.rate(), {}, true};
  for (const auto& [role, left, right] : kOrder) {
    const Vector3 direction = direction_of(*std::ranges::find(layout, role, &Loudspeaker::role));
    HrtfSet::Measurement each{direction, {}, direction};
    each.ears[0].response = wave.track(left % wave.channels());
    each.ears[1].response = wave.track(right % wave.channels());
    // A measurement of fewer loudspeakers has silence for the rest.
    const auto sounds = [](const HrtfSet::Ear& ear) {
      return std::ranges::any_of(ear.response, [](float sample) { return sample != 0; });
    };
    if (std::ranges::any_of(each.ears, sounds)) set.measurements.push_back(std::move(each));
  }
  if (set.measurements.empty()) refuse("its responses are silent");
  if (set.measurements.size() == 1) refuse("it has the responses of only one loudspeaker");
  return set;
}

}  // namespace

HrtfSet read_hesuvi(const std::string& path) {
  const std::uintmax_t size = plain_file_size(path, ", not a WAV file");
  const std::string opening = "cannot use the HeSuVi file \"" + path + "\": ";
  if (size > kMostMegabytes << 20) refuse(opening, "it is larger than ", kMostMegabytes, " MB");
  const std::string bytes = read_bytes(path, size);
  try {
    return responses_in(Wave(bytes));
  } catch (const DesignError& cause) {
    refuse(opening, cause.what());
  }
}

}  // namespace soundstage
