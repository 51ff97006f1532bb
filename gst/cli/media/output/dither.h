#pragma once

#include <cstdint>

#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// Rounds to integers of 16 or 24 bits, which fill their type from the top, with triangular dither
/// of ±1 step. A sample that already lies on a step is exact, and one past full scale is clipped.
///
/// `place` counts the samples ahead of these. The noise depends on nothing else, so that a piece
/// gets the same as the whole.
void dither(Samples samples, std::uint64_t place, std::int16_t* integers);
void dither(Samples samples, std::uint64_t place, std::int32_t* integers);

}  // namespace soundstage::cli
