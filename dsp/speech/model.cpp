#include "speech/model.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/validation.h"

namespace soundstage::dialogue {
namespace {

constexpr std::string_view kMagic = "SSDIALOG";
/// How many cues have slopes, in each version of the file.
constexpr std::array<std::size_t, 2> kSlopedCues{kGlide, kCueCount};
constexpr std::uint16_t kExponentBits = 0x7c00;

/// Removes a little-endian number, for which there must be enough bytes.
template <class Number>
Number take(std::string_view& bytes) {
  Number value = 0;
  for (std::size_t i = 0; i < sizeof(Number); ++i) {
    value |= static_cast<Number>(static_cast<unsigned char>(bytes[i])) << (8 * i);
  }
  bytes.remove_prefix(sizeof(Number));
  return value;
}

float from_half(std::uint16_t half) {
  const int exponent = (half & kExponentBits) >> 10;
  const int mantissa = (half & 0x3ff) | (exponent == 0 ? 0 : 0x400);
  const float size =
      static_cast<float>(mantissa) * static_cast<float>(1 << std::max(exponent, 1)) * 0x1p-25F;
  return (half & 0x8000) != 0 ? -size : size;
}

void take_weights(std::string_view& bytes, Layer& layer) {
  layer.weights.resize(layer.outputs * layer.inputs);
  std::vector<float> values(layer.inputs);
  for (std::size_t row = 0; row < layer.outputs; ++row) {
    float largest = 1e-9F;
    for (float& value : values) {
      value = from_half(take<std::uint16_t>(bytes));
      largest = std::max(largest, std::abs(value));
    }
    const float step = layer.steps.emplace_back(largest / INT8_MAX);
    const std::size_t in_panel = row % Layer::kPanel;
    std::int8_t* const first = &layer.weights[(row - in_panel) * layer.inputs + 2 * in_panel];
    for (std::size_t column = 0; column < layer.inputs; ++column) {
      first[column / 2 * 2 * Layer::kPanel + column % 2] =
          static_cast<std::int8_t>(std::lrint(values[column] / step));
    }
  }
}

void take_bias(std::string_view& bytes, Layer& layer) {
  layer.bias.resize(layer.outputs);
  for (float& bias : layer.bias) bias = from_half(take<std::uint16_t>(bytes));
}

bool all_finite(std::string_view bytes) {
  while (!bytes.empty()) {
    if ((take<std::uint16_t>(bytes) & kExponentBits) == kExponentBits) return false;
  }
  return true;
}

std::size_t bytes_of(const Layer& layer) {
  return layer.outputs * (layer.inputs + 1) * sizeof(std::uint16_t);
}

}  // namespace

std::uint32_t checksum(std::string_view bytes) {
  static constexpr auto kTable = [] {
    std::array<std::uint32_t, 256> table{};
    for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
      std::uint32_t rest = byte;
      for (int bit = 0; bit < 8; ++bit) rest = (rest >> 1) ^ ((rest & 1) * 0xedb88320);
      table[byte] = rest;
    }
    return table;
  }();
  std::uint32_t sum = 0xffffffff;
  for (const unsigned char byte : bytes) sum = kTable[(sum ^ byte) & 0xff] ^ (sum >> 8);
  return ~sum;
}

Model parse_model(std::string_view bytes, const std::string& name) {
  const std::size_t size = bytes.size();
  if (size == 0) refuse(name, ": is empty, so it is not a dialogue model");
  if (!kMagic.starts_with(bytes.substr(0, kMagic.size()))) {
    refuse(name, ": is not a dialogue model, which starts with \"", kMagic, '"');
  }
  if (size < kHeaderBytes) refuse(name, ": is truncated: it ends within its header");
  bytes.remove_prefix(kMagic.size());

  const auto version = take<std::uint32_t>(bytes);
  if (version == 0 || version > kSlopedCues.size()) {
    refuse(name, ": is a model of version ", version, ", but the last that is known is ",
           kSlopedCues.size());
  }
  if (const auto bands = take<std::uint32_t>(bytes); bands != kBands) {
    refuse(name, ": is a model of ", bands, " bands, but must have ", kBands);
  }
  const std::size_t units = take<std::uint32_t>(bytes);
  if (units == 0 || units > Model::kMostUnits || units % Layer::kPanel != 0) {
    refuse(name, ": is a model of ", units, " units, but must have a multiple of ", Layer::kPanel,
           " up to ", Model::kMostUnits);
  }
  const auto sum = take<std::uint32_t>(bytes);

  const std::size_t sloped_cues = kSlopedCues[version - 1];
  Model model{.first = {kInputs, units},
              .from_input = {units, 3 * units},
              .from_state = {units, 3 * units},
              .last = {units, outputs_for(sloped_cues)},
              .sloped_cues = sloped_cues};
  const std::size_t whole = kHeaderBytes + bytes_of(model.first) + bytes_of(model.from_input) +
                            bytes_of(model.from_state) + bytes_of(model.last);
  if (size < whole) refuse(name, ": is truncated: it has ", size, " of ", whole, " bytes");
  if (size > whole) refuse(name, ": is too long: it has ", size, " bytes, not ", whole);
  if (checksum(bytes) != sum) refuse(name, ": is damaged: its checksum does not match");
  if (!all_finite(bytes)) refuse(name, ": has a weight that is infinite or not a number");

  take_weights(bytes, model.first);
  take_bias(bytes, model.first);
  take_weights(bytes, model.from_input);
  take_weights(bytes, model.from_state);
  take_bias(bytes, model.from_input);
  take_bias(bytes, model.from_state);
  take_weights(bytes, model.last);
  take_bias(bytes, model.last);
  return model;
}

}  // namespace soundstage::dialogue
