#pragma once

#include <array>
#include <variant>

namespace soundstage {

/// The values that a numeric setting may take, ends included.
struct Range {
  double min;
  double max;
};

inline constexpr Range kFlag{0, 1};

/// How a new value takes effect while playing.
enum class Transition {
  kGlide,     ///< The running effect moves to it.
  kRedesign,  ///< A new effect is designed for it, and cross-faded to.
};

/// A number or a flag, in the table() of a settings struct. Its default is the field's own.
///
/// From that table come the factory's checks, the clamps of update(), and the element's properties.
template <class Settings>
struct SettingRow {
  const char* name;
  std::variant<double Settings::*, int Settings::*, bool Settings::*> field;
  Range range;
  /// Null for what a host takes from the stream. That has no property, and is never refused.
  const char* description = nullptr;
  Transition transition = Transition::kGlide;
};

}  // namespace soundstage
