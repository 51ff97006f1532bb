#pragma once

#include <string>
#include <vector>

#include "support/signals.h"

namespace soundstage::test {

/// One of our elements, or one of FFmpeg's filters.
struct System {
  std::string recipe;
  bool is_ffmpeg = false;

  /// For a table.
  std::string name() const;
  /// The command that runs a file of raw floats through it, into another.
  std::vector<std::string> command(const std::string& from, const Layout& input,
                                   const std::string& to, const Layout& output) const;
  /// Takes mono or stereo, and returns as many frames. FFmpeg gets mono on two channels.
  Audio run(const Audio& in, const char* output) const;
};

inline System ffmpeg(std::string filter) {
  return {std::move(filter), true};
}

}  // namespace soundstage::test
