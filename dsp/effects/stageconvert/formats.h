#pragma once

#include <soundstage/stageconvert.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "design/matrix.h"

namespace soundstage {

/// The signals that the formats have in common. Each format is an invertible mix of some of them.
namespace common {
enum : std::size_t {
  kSum,         ///< M
  kDifference,  ///< S: left less right.
  kThird,       ///< T: the edges of the front stage less its centre.
  kFourth,      ///< T4
  kFifth,       ///< T5
  kBack,        ///< B
  kFrontBack,   ///< F: the difference across the front less that across the rear.
  kCount,
};
}  // namespace common

/// A format, with all that its matrices depend on.
struct Staging {
  /// With all its channels. `of` is not kAuto.
  explicit Staging(StageFormat of);

  StageFormat format;
  std::size_t channels;   ///< A transmission format may leave off its last ones.
  bool depleted = false;  ///< Of BE and BEF.
  /// Of four or five in front: their real places from left to right, or none for the reference
  /// ones.
  std::vector<double> azimuths_degrees;
};

struct FormatEntry {
  StageFormat format;
  std::uint64_t mask;  ///< Of its loudspeakers; 0 if its channels are not loudspeaker feeds.
  std::size_t fewest_channels;
  std::size_t most_channels;
  Matrix (*encode)(const Staging&);
  bool input_only = false;  ///< It makes up more signals than it has channels.
};

/// Every format but kAuto, in order: no loudspeaker format comes after one that holds it.
std::span<const FormatEntry> format_table();
const FormatEntry& entry_for(StageFormat format);

/// Both are for formats that have loudspeakers.
Layout loudspeakers_of(StageFormat format);
std::size_t front_count(StageFormat format);

/// From the stage's channels to the common signals. Loudspeakers are in channel-mask order.
Matrix encoding(const Staging& stage);
/// The way back, which ignores the common signals that the stage does not carry.
Matrix decoding(const Staging& stage);

bool carries(const Staging& stage, std::size_t common_signal);
/// Whether `wider` carries all that `stage` does, so that converting to it can be undone.
bool holds(const Staging& wider, const Staging& stage);
/// The smallest loudspeaker format that holds it.
StageFormat fewest_loudspeakers_for(const Staging& stage);

}  // namespace soundstage
