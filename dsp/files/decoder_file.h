#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "design/matrix.h"
#include "space/harmonics.h"

namespace soundstage {

/// Where the bass that near loudspeakers add is taken out: nowhere, from the field for their mean
/// distance, or from each loudspeaker's feed for its own.
enum class NearField { kNone, kInput, kOutput };

/// What a file asks for on one output layout.
struct FittedDecoder {
  /// One for each output channel, at the file's angles and distances. A channel that the file does
  /// not use, or uses for a subwoofer, has the LFE role. Distances that are placeholders, or of
  /// which the file makes no use, are 0. Without angles in the file, the output itself.
  Layout speakers;
  /// Output channels by AmbiX channels of the file's order, with order gains, weights and the
  /// crossover ratio applied. Both are empty if the file holds only a layout, and they are equal
  /// for a decoder with one band.
  Matrix low, high;
  double crossover_hertz = 0;  ///< 0 if the file gives none.
  NearField near_field = NearField::kNone;
  /// Whether the distances go to a DistanceCompensator, which both delays and turns down.
  bool aligned = false;
  /// The gain of each output channel: the one that a layout alone gives it, and whatever makes the
  /// levels follow the file where it asks for only one of delays and levels.
  std::vector<double> trims;
};

/// An AmbDec or IEM JSON file: a decoder, a layout of loudspeakers, or both.
struct DecoderFile {
  /// One signal that the file sends out.
  struct Feed {
    std::string label;  ///< For messages.
    Loudspeaker speaker;
    std::size_t channel = 0;  ///< In the file's own routing, from 0. No two feeds share one.
    double trim = 1;
  };

  /// How IEM's programs weight the orders, which they do anew for the order that they are fed.
  enum class Weights { kNone, kMaxRe, kInPhase };

  /// Throws DesignError with the file's name, the line and the cause.
  static DecoderFile read(const std::string& path);
  /// The same from memory. The content tells the kind, and `name` is only for messages.
  static DecoderFile parse(std::string_view utf8, const std::string& name);

  /// The output for a sink that takes anything: the channel mask whose loudspeakers match the
  /// file's, or else unpositioned channels in the file's own routing.
  Layout usual_output() const;

  /// With a channel mask, each loudspeaker goes to the channel nearest its angle, one to one.
  /// Without a mask, or without angles in the file, it goes to the channel of its routing.
  /// Throws DesignError, with the file's name, the cause and the remedy, if they do not fit.
  FittedDecoder fit(const Layout& output, int input_order = kMaxOrder) const;

  std::string name;
  std::vector<Feed> feeds;
  bool has_angles = false;
  /// The rest are as in FittedDecoder, but with a row for each feed.
  Matrix low, high;
  double crossover_hertz = 0;
  NearField near_field = NearField::kNone;
  bool compensates_delays = false;
  bool compensates_levels = false;
  std::optional<Weights> weights;  ///< In the matrices, for their own order. None for AmbDec.
};

}  // namespace soundstage
