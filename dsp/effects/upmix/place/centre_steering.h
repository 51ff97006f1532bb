#pragma once

#include <soundstage/upmix.h>

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "design/matrix.h"

namespace soundstage {

/// Several centres, each with an axis of its own (US 6,496,584, after FIG. 4).
///
/// A long row plays a widening of the left, right and centre stems, which leaves some of every
/// source in nearly all of it. This finds what to add so that one source plays from its two nearest
/// loudspeakers alone. It is the shortest rotation that does so, and keeps the power of all sound.
class CentreSteering {
 public:
  struct Source {
    std::array<double, 3> stems;  ///< Its gains on left, right and centre, at any scale.
    double leftward;              ///< The cosine of twice its pan angle: 1 is left.
    double forward;               ///< The sine, which is negative in antiphase.
    double strength;              ///< How far to steer it, 0 to 1.
  };

  /// Nothing, unless the settings ask for it and the output has a long_row_of().
  static std::optional<CentreSteering> of(const UpmixSettings& design, const Layout& output);

  const std::vector<std::size_t>& fronts() const { return fronts_; }
  /// From the three stems to those loudspeakers. Does not allocate.
  const Matrix& corrections(const Source& source);

 private:
  explicit CentreSteering(const Layout& output);

  std::vector<std::size_t> fronts_;
  Matrix widening_;
  Matrix corrections_;
};

}  // namespace soundstage
