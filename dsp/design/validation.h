#pragma once

#include <soundstage/processor.h>

#include <sstream>
#include <string_view>

namespace soundstage {

/// Of a loudspeaker.
inline constexpr Range kDistanceMetres{0.01, 100};

/// Throws a DesignError whose message is the parts, written the same in every locale.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  (message << ... << parts);
  throw DesignError(message.str());
}

/// Refuses a value outside its range, or NaN.
void require_in_range(std::string_view setting, double value, Range range);

/// Refuses a rate or channel count past the limits, and an output with nothing but LFE channels.
void require_valid(const Format& format);

/// For settings that arrive while running, when refusing is not possible. NaN gives the minimum.
constexpr double held_to(Range range, double value) {
  return value > range.max ? range.max : value >= range.min ? value : range.min;
}

}  // namespace soundstage
