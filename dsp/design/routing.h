#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <vector>

#include "design/matrix.h"

namespace soundstage {

enum class Zone { kFront, kSurround, kHeight, kFloor, kLfe };

/// By its role if it has one, so that a surround placed well forward is still a surround.
Zone zone_of(const Loudspeaker& speaker);

/// In degrees, as on a flat map of azimuth and elevation.
double angle_between(const Loudspeaker& a, const Loudspeaker& b);

/// 1 on the left, -1 on the right, 0 on the line from front to back.
int side_of(const Loudspeaker& speaker);

/// Whether it is a surround, or stands above or below where one would.
bool is_behind(const Loudspeaker& speaker);

/// The channels in a zone, from the left round the front to the right. LFEs keep their order.
std::vector<std::size_t> channels_in(const Layout& layout, Zone zone);

/// The row that carries the front image, from left to right. That is all of Zone::kFront, except in
/// a bed such as 9.1.4 or 22.2, where it is the centre and the pair that belongs at 30 degrees.
std::vector<std::size_t> main_fronts(const Layout& layout);

/// The front channels beyond the ends of that row.
std::vector<std::size_t> wides_of(const Layout& layout);

/// Writes the gains from these LFEs to those, in order. Any that share the last one are turned
/// down, two of them by 3 dB.
void route_lfes(const std::vector<std::size_t>& inputs, const std::vector<std::size_t>& outputs,
                Matrix& gains);

/// How many channels are not an LFE.
std::size_t full_range_count(const Layout& layout);

/// Puts each channel of `from` on its own loudspeaker in `to` at a gain of 1, or else on the
/// nearest ones with the fold-down gains of ITU-R BS.775. An LFE without a loudspeaker is dropped.
/// The surround pair of 5.0 or 5.1 goes to the sides of a layout with two pairs, whatever its mask.
/// The fronts of a bed with more than three go by their angles, so 5.1's left is 22.2's at 30
/// degrees.
/// A sound field plays in the middle, with its head-locked pair on the left and the right.
/// Other channels without places are matched by index, except that mono is shared among them all.
Matrix route(const Layout& from, const Layout& to);

/// Refuses a pair of layouts between which route() could only guess.
void require_routable(const Layout& from, const Layout& to);

}  // namespace soundstage
