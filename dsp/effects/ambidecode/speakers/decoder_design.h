#pragma once

#include <soundstage/ambidecode.h>

#include <memory>

#include "design/matrix.h"

namespace soundstage {

/// Output channels by AmbiX channels, below and above a crossover.
struct BandDecoder {
  Matrix low;
  Matrix high;
  double crossover_hertz = 0;    ///< If the design fixes it; else 0, and the setting holds.
  std::size_t second_field = 0;  ///< If it takes two fields, the column where the second starts.
};

struct DecoderRequest {
  Layout layout;
  int order;
  int complete_order;  ///< The highest at which the input has every harmonic.
  Weighting weighting = Weighting::kMaxRe;
  bool dual_band = true;
  bool sharpened = false;  ///< It plays beside one of a higher order, whose images it must match.
  double third = 1;        ///< The gain on W - X, in a decoder for a front stage.

  bool operator==(const DecoderRequest&) const = default;
};

/// The same request always gives the same decoder, and is only worked out once.
std::shared_ptr<const BandDecoder> design_decoder(const DecoderRequest& request);

}  // namespace soundstage
