#pragma once

#include <soundstage/layout.h>

#include <functional>
#include <span>
#include <string>

namespace soundstage::cli {

/// Which kind of sound field the channels are, if anything says so.
enum class Field { kNone, kAmbix, kFuma };

struct AudioFormat {
  int rate = 0;
  Layout layout;  ///< Unpositioned for a sound field.
  Field field = Field::kNone;

  bool operator==(const AudioFormat&) const = default;
};

/// Whole frames, interleaved in the order of their Layout.
using Samples = std::span<const float>;

/// Tells the user of something that does not stop the command.
using Warn = std::function<void(const std::string&)>;

}  // namespace soundstage::cli
