#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <initializer_list>

#include "filters/section.h"

namespace soundstage {

/// A cascade of sections for each of several channels, one channel to a vector lane, so that a
/// vector's worth costs as much as one.
///
/// The sections are trapezoidal state-variable filters. In single precision they hold their shape
/// with corners far below the rate, and their state keeps its meaning when a corner moves.
class FilterBank {
 public:
  /// Every section starts as a plain wire.
  FilterBank(std::size_t channels, std::size_t sections);

  /// Neither allocates, so they may be called between blocks.
  void set(std::size_t channel, std::size_t index, const Section& section);
  void set(std::size_t channel, std::initializer_list<Section> cascade);

  /// `in` and `out` may be the same.
  void process(Input in, Output out);
  void reset() { state_.clear(); }

 private:
  std::size_t sections_;
  AudioBuffer coefficients_;  // rows of one coefficient of one section, with a column per channel
  AudioBuffer state_;
  AudioBuffer interleaved_;
};

}  // namespace soundstage
