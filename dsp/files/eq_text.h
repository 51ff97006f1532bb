#pragma once

#include <soundstage/layout.h>
#include <soundstage/settings.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "filters/equaliser.h"

// From what users type or save to an equaliser. `eq` has an entry for each channel of the layout,
// and the readers add to it. They throw DesignError, naming the entry or the line.

namespace soundstage {

inline constexpr Range kEqHertz{1, 192000};
inline constexpr Range kEqQ{0.01, 1000};
inline constexpr Range kEqGainDb{-120, 60};

/// Those that a number from 1, a name of Equalizer APO's such as "l" or "lfe", or "all" stands
/// for. None if the layout has no such channel.
std::vector<std::size_t> channels_called(std::string_view name, const Layout& layout);

/// Entries `channel:kind:hertz:q[:dB]` and `channel:gain:dB`.
void read_eq_entries(std::string_view list, const Layout& layout, std::vector<ChannelEq>& eq);

/// A configuration of Equalizer APO, which is also what AutoEq and Room EQ Wizard write.
void read_eq_file(const std::string& path, const Layout& layout, int rate,
                  std::vector<ChannelEq>& eq);

}  // namespace soundstage
