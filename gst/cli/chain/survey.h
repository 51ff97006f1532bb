#pragma once

#include <soundstage/channels.h>

#include <deque>
#include <map>
#include <optional>
#include <variant>
#include <vector>

#include "cli/media/input/input_file.h"

namespace soundstage::cli {

/// Listens to an input whose channels are in doubt, so that the elements know what they are from
/// the first frame on, and every piece of a file is read alike.
class Survey {
 public:
  /// The input outlives this.
  explicit Survey(InputFile& input) : input_(input) {}

  /// Ahead of any other reading. Nothing leaves it to the elements, for a pipe that has not shown
  /// it soon enough. It listens to a take only once.
  std::optional<Heard> listen(std::size_t take);

  /// As InputFile::read(), with what was taken from a pipe to listen to coming first.
  bool read(const InputFile::Receivers& receivers);

 private:
  struct Audio {
    Layout layout;
    std::vector<float> samples;
  };

  InputFile& input_;
  std::map<std::size_t, std::optional<Heard>> heard_;
  /// A pipe that cannot be rewound has only one take.
  std::deque<std::variant<Audio, Packet>> kept_;
};

}  // namespace soundstage::cli
