#pragma once

#include <soundstage/audio_buffer.h>

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

// Sections (z^-1 - h) / (1 - h z^-1) in a row, for a loop that cannot give them a frame until it
// has had the last one back. Frame by frame, each section waits for the one before, so a chain is
// quick only beside others, or when most of its work is done ahead. allpass_chain-inl.h runs them.

namespace soundstage {

/// Several copies of the chain side by side, each with a channel in every lane.
struct LaneChains {
  /// The poles are in order.
  LaneChains(const std::vector<double>& poles, std::size_t copies, std::size_t channels);

  /// Two poles in one section. One is low and one high, as two low ones would amplify the rounding.
  struct Couple {
    float sum;
    float product;
  };

  std::vector<Couple> couples;
  std::optional<float> odd_pole;
  /// The signals ahead of, between and behind the sections, at the last even frame and the last odd
  /// one. They lie by vector of channels, then by place in the chain, then by copy.
  AudioBuffer signals;
};

/// One chain for one pair of channels. Ahead of each block, a matrix gives all that the past adds
/// to it, which leaves a frame only the block's own inputs to convolve.
struct BlockChain {
  static constexpr std::size_t kFrames = 12;

  explicit BlockChain(const std::vector<double>& poles);

  std::array<float, kFrames> response{};
  /// From a block's inputs and the states at its start, a channel for each, to what they add to the
  /// next block's frames and the states at its start.
  AudioBuffer matrix;
  /// Interleaved pairs in that order, for the last even block and the last odd one. Each input
  /// takes the place of what the past added to its frame.
  AudioBuffer signals;
};

}  // namespace soundstage
