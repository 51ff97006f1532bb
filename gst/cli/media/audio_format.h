#pragma once

#include <soundstage/layout.h>

#include <functional>
#include <span>
#include <string>

namespace soundstage::cli {

struct AudioFormat {
  int rate = 0;
  Layout layout;

  bool operator==(const AudioFormat&) const = default;
};

/// Whole frames, interleaved in the order of their Layout.
using Samples = std::span<const float>;

/// Tells the user of something that does not stop the command.
using Warn = std::function<void(const std::string&)>;

}  // namespace soundstage::cli
