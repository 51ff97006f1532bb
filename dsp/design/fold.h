#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <vector>

#include "design/matrix.h"

namespace soundstage {

/// The amplitude of a channel that has no loudspeaker of its own, in each one that takes it.
struct FoldLevels {
  double centre;
  double surround;
  double height;  ///< Or floor.
  double lfe;
};

/// route() with a level for each kind of channel that loses its loudspeaker. Of several channels
/// that come to one surround or height loudspeaker, the nearest keeps it. The LFE goes to the ends
/// of the front stage, and two LFEs are each 3 dB down.
///
/// As in BS.775, a single front loudspeaker takes what comes from the sides 3 dB lower and the
/// centre 3 dB higher, and a channel straight behind is 3 dB lower in each of two fronts.
class Fold {
 public:
  /// Both layouts have places.
  Fold(const Layout& from, const Layout& to);

  /// The level that applies to an input channel; 1 if none does.
  double level_of(std::size_t channel, const FoldLevels& levels) const {
    return level_[channel] != nullptr ? levels.*level_[channel] : 1;
  }
  /// Overwrites a row of `gains` for each output. Does not allocate.
  void write_gains(const FoldLevels& levels, Matrix& gains) const;

 private:
  Matrix unit_gains_;  // with every level at 1
  std::vector<double FoldLevels::*> level_;
};

}  // namespace soundstage
