#pragma once

#include <soundstage/layout.h>

#include <optional>
#include <string>
#include <vector>

namespace soundstage::cli {

struct InputOptions {
  std::string path;  ///< "-" is the standard input.
  /// The audio tracks to join, or the only one to take, each from 0. If there are none, the
  /// language chooses, or else the file does.
  std::vector<std::size_t> tracks;
  std::string language;
  bool all_tracks = false;       ///< Each programme that the file has, by itself.
  std::optional<Layout> layout;  ///< Overrules the file's.
  /// The only channels to take, in the order wanted, each by its place in the file from 0.
  std::vector<std::size_t> channels;
  double drc = 0;         ///< How much of a Dolby stream's own compression is applied, from 0 to 1.
  bool salvage = false;   ///< A truncated file is read as far as it goes.
  bool any_seek = false;  ///< Seeks also where the audio then differs from a whole decode.
  bool read_twice = false;    ///< A pipe is kept in a temporary file, so that it can be rewound.
  bool copies_track = false;  ///< The track's packets are wanted too, so any loss is told.

  bool operator==(const InputOptions&) const = default;
};

}  // namespace soundstage::cli
