#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "core/matrix.h"

namespace soundstage {

/// What a file asks for on one output layout.
struct FittedDecoder {
  /// One for each output channel, at the file's angles and distances. A channel that the file does
  /// not use, or uses for a subwoofer, has the LFE role. Distances that are placeholders, or whose
  /// compensation the file switches off, are 0. Without angles in the file, the output itself.
  Layout speakers;
  /// Output channels by AmbiX channels of the file's order, with order gains, weights and the
  /// crossover ratio applied. Both are empty if the file holds only a layout, and they are equal
  /// for a decoder with one band.
  Matrix low, high;
  double crossover_hertz = 0;  ///< 0 if the file gives none.
  bool near_field = false;     ///< Whether to compensate for it, given distances.
  /// If the file holds only a layout, the gain that it gives each output channel; otherwise 1.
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

  /// Throws DesignError with the file's name, the line and the cause.
  static DecoderFile read(const std::string& path);
  /// The same from memory. The content tells the kind, and `name` is only for messages.
  static DecoderFile parse(std::string_view bytes, const std::string& name);

  /// The output for a sink that takes anything: the channel mask whose loudspeakers match the
  /// file's, or else unpositioned channels in the file's own routing.
  Layout usual_output() const;

  /// With a channel mask, each loudspeaker goes to the channel nearest its angle, one to one.
  /// Without a mask, or without angles in the file, it goes to the channel of its routing.
  /// Throws DesignError, with the file's name, the cause and the remedy, if they do not fit.
  FittedDecoder fit(const Layout& output) const;

  std::string name;
  std::vector<Feed> feeds;
  bool has_angles = false;
  /// The rest are as in FittedDecoder, but with a row for each feed.
  Matrix low, high;
  double crossover_hertz = 0;
  bool near_field = false;
};

}  // namespace soundstage
