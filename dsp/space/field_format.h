#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "design/matrix.h"

namespace soundstage {

/// Which harmonic each channel of a sound field holds, and at what scale.
class FieldFormat {
 public:
  /// These throw DesignError for a count that the convention does not have.
  static FieldFormat ambix(std::size_t channels);
  static FieldFormat n3d(std::size_t channels);
  /// Furse-Malham, with its mixed orders.
  static FieldFormat fuma(std::size_t channels);

  /// The order from 1 to 7 that has that many channels.
  static std::optional<int> full_order(std::size_t channels);

  std::size_t channels() const { return channels_.size(); }
  /// The highest of any channel.
  int order() const;
  /// The highest of which it has every channel.
  int complete_order() const;

  /// To and from AmbiX of that order. What the other side lacks is dropped or silent.
  Matrix to_ambix(int order) const;
  Matrix from_ambix(int order) const;

 private:
  struct Channel {
    std::size_t acn;
    double scale;  ///< Over SN3D.
  };

  std::vector<Channel> channels_;
};

}  // namespace soundstage
