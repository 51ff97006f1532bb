#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "speech/cues.h"

namespace soundstage::dialogue {

/// The rise, share, pan, steadiness, glide and height of the bands that have them.
inline constexpr std::size_t kInputs = 4 * kBands + 2 * kLowBands;
/// A band's gain also follows its own cues. The network only says how steeply, at a few evenly
/// spaced knots, so its memory need not carry the fine structure of the spectrum.
inline constexpr std::size_t kKnots = 8;
/// For mid and for side: each band's offset, then the slopes of the first cues.
constexpr std::size_t outputs_for(std::size_t sloped_cues) {
  return 2 * (kBands + sloped_cues * kKnots);
}

/// A model file's header ends with the checksum of all that follows it.
inline constexpr std::size_t kHeaderBytes = 24;

/// A matrix and a bias. Both sizes are multiples of kPanel.
struct Layer {
  static constexpr std::size_t kPanel = 16;

  std::size_t inputs = 0;
  std::size_t outputs = 0;
  /// Bytes, which halves both the multiplications and what each hop pulls through the cache. The
  /// rows are grouped in panels, and a panel is stored two columns at a time, row by row.
  std::vector<std::int8_t> weights{};
  std::vector<float> steps{};  ///< What a weight of 1 stands for, in each row.
  std::vector<float> bias{};
};

/// The weights of the network: a dense layer, a gated recurrent unit, and a dense layer.
struct Model {
  static constexpr std::size_t kMostUnits = 256;
  static constexpr std::size_t kMostBytes = std::size_t{2} << 20;

  Layer first;
  Layer from_input;  ///< The reset, update and candidate gates, in that order.
  Layer from_state;
  Layer last;
  std::size_t sloped_cues = kCueCount;

  std::size_t units() const { return first.outputs; }
};

/// Throws a DesignError that starts with `name`. docs/training.md describes the format.
Model parse_model(std::string_view bytes, const std::string& name);

/// The CRC-32 of zlib and PNG.
std::uint32_t checksum(std::string_view bytes);

}  // namespace soundstage::dialogue
