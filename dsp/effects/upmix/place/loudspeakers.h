#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <vector>

#include "design/matrix.h"

// Which loudspeakers play each part of the sound, for every method and input.

namespace soundstage {

/// Gains from the left, right and centre stems to the loudspeakers.
Matrix front_stem_gains(const Layout& output);

/// Subtracts the BS.775 fold-down of a layout's channels from its front left and right, so that
/// they fold down to nothing. Throws DesignError if the layout lacks those.
Matrix fold_down_canceller(const Layout& output);

/// Whether the layout can play a centre stem other than as a phantom between left and right.
bool has_real_centre(const Layout& output);

/// The front stage if it has four or more, and so plays a widening of the stems; else nothing. A
/// separator may add a correction for each of these loudspeakers, after its stems.
std::vector<std::size_t> long_row_of(const Layout& output);

/// Whether there are surrounds to steer between, and not just one behind.
bool has_rear_pair(const Layout& output);

/// The loudspeakers for the share `surround` of the ambience: the surrounds and the wides.
std::vector<std::size_t> ambience_around(const Layout& output);

/// Those for the share `height`: all above ear level, and all below it.
std::vector<std::size_t> ambience_layers(const Layout& output);

struct ChannelGain {
  std::size_t channel;
  double gain;
};

/// Shares the ambience of the left (0) or the right (1) among `channels`, at constant power. Those
/// on the other side get none, unless there are no others.
std::vector<ChannelGain> share_side(std::size_t side, std::vector<std::size_t> channels,
                                    const Layout& output);

}  // namespace soundstage
