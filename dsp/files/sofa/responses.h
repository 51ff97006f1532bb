#pragma once

#include <array>
#include <vector>

#include "files/sofa/container.h"
#include "space/hrtf_set.h"

namespace soundstage::sofa {

inline constexpr std::size_t kMostDirections = 250'000;

/// A file's data as impulse responses, whichever DataType it has.
struct Responses {
  double rate = 0;
  std::size_t measurements = 0;
  std::size_t emitters = 1;
  /// For each emitter of each measurement, with the receivers in the file's order.
  std::vector<std::array<HrtfSet::Ear, 2>> pairs;
};

/// Holds what the file claims against the limits before it reads the data.
Responses read_responses(const Container& file);

}  // namespace soundstage::sofa
