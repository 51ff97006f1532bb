#pragma once

#include <soundstage/settings.h>

#include <type_traits>

#include "design/validation.h"

namespace soundstage {

/// Refuses the first of a user's settings that is out of its range.
template <class Settings>
void require_in_ranges(const Settings& settings) {
  for (const auto& row : Settings::table()) {
    if (row.description == nullptr) continue;
    const auto value = [&](auto field) { return static_cast<double>(settings.*field); };
    require_in_range(row.name, std::visit(value, row.field), row.range);
  }
}

/// Copies `given` to `held`, with each number held to its range. Text would have to be allocated,
/// so of a struct that has any, only the rows of its table are copied.
template <class Settings>
void hold_to_ranges(const Settings& given, Settings& held) noexcept {
  if constexpr (std::is_trivially_copyable_v<Settings>) held = given;
  if constexpr (requires { Settings::table(); }) {
    static constexpr auto kTable = Settings::table();
    for (const auto& row : kTable) {
      const auto hold = [&]<class Value>(Value Settings::*const* field) {
        if (field != nullptr) held.** field = static_cast<Value>(held_to(row.range, given.**field));
      };
      hold(std::get_if<double Settings::*>(&row.field));
      hold(std::get_if<int Settings::*>(&row.field));
      hold(std::get_if<bool Settings::*>(&row.field));
    }
  }
}

}  // namespace soundstage
