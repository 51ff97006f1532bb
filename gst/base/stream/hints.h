#pragma once

#include <gst/gst.h>

#include <optional>

namespace soundstage::gst {

/// What comes with a stream, beside its samples, about how to play it.
struct Hints {
  /// Takes up the levels of a buffer's GstAudioDownmixMeta to stereo, if it has one. Returns
  /// whether they have changed.
  bool read_levels(GstBuffer* buffer);
  /// Gives a buffer such a meta, for 5.1.
  void write_levels(GstBuffer* buffer) const;

  /// In a fold-down, against the front left and right.
  std::optional<double> centre_level_db;
  std::optional<double> surround_level_db;
  bool matrix_surround = false;  ///< Two channels that encode surrounds.
  bool probing = false;          ///< The input is a test signal, which stands for talk as well.
  double volume_db = 0;          ///< Of the volume controls upstream.
};

}  // namespace soundstage::gst
