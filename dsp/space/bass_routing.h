#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "design/matrix.h"

// Where the sound goes that a loudspeaker is too small to play.

namespace soundstage {

/// The lowest frequency of each loudspeaker, from one number for each or one for all but the LFE.
/// An empty list gives zeros. Throws DesignError, quoting what it cannot use.
std::vector<double> read_cutoffs(std::string_view list, const Layout& layout);

/// Below `hertz`, the channels are mixed by `gains`.
struct Handover {
  double hertz;
  Matrix gains;
};

/// The crossovers that keep each loudspeaker above its cutoff, in the order in which they run.
std::vector<Handover> plan_handovers(const Layout& layout, std::span<const double> cutoffs_hertz);

/// The gains by which the `givers` hand a band to the `takers`, and any others keep theirs. With no
/// taker it is lost.
///
/// A front stage that stays symmetric is converted as a whole, by the transpose of the upward
/// conversion (US 5,594,800, claim 22). Any other giver's band goes to the nearest takers, which
/// share it by amplitude, since that is how bass adds up in a room.
Matrix hand_over(const Layout& layout, const std::vector<std::size_t>& givers,
                 const std::vector<std::size_t>& takers);

/// The same from all other loudspeakers to the LFEs.
Matrix hand_over_to_lfes(const Layout& layout);

/// How loudly a channel is played: the LFE is turned up by 10 dB.
double playback_gain(const Loudspeaker& speaker);

}  // namespace soundstage
