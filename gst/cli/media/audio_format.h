#pragma once

#include <soundstage/layout.h>

#include <optional>
#include <span>

#include "cli/warning.h"

namespace soundstage::cli {

/// What a stream states about how it is to be played, as AC-3 and its kin do.
struct PlaybackHints {
  /// In a fold-down to stereo, in dB; -60 leaves the channel out.
  std::optional<double> centre_level_db;
  std::optional<double> surround_level_db;
  bool matrix_surround = false;  ///< Two channels that encode surrounds.
  std::optional<int> dialnorm_db;
  int service = 0;  ///< The bit stream mode of ATSC A/52, where 0 is the main programme.

  bool operator==(const PlaybackHints&) const = default;
};

struct AudioFormat {
  int rate = 0;
  Layout layout;
  PlaybackHints hints{};

  bool operator==(const AudioFormat&) const = default;
};

/// Whole frames, interleaved in the order of their Layout.
using Samples = std::span<const float>;

}  // namespace soundstage::cli
