#pragma once

#include <string>

#include "cli/media/channels.h"

// One track can hold several programmes side by side, such as 5.1 and its stereo version, or two
// languages.

namespace soundstage::cli {

/// Some of a track's channels, by their places from 0.
using Picks = std::vector<std::size_t>;

Picks first_channels(std::size_t count);
/// As --channels takes them: "1-6,9".
std::string channel_list(const Picks& picks);

/// The loudspeakers of those channels.
Speakers speakers_among(const Speakers& speakers, const Picks& picks);
/// Whether they are Lt and Rt.
bool is_matrix_pair(const Speakers& speakers);
/// Whether it has a front, and a loudspeaker on the right for each on the left.
bool is_whole(const Layout& layout);

/// For a file that names only loudspeakers: another programme starts where one is named again.
/// Channels with none are in no programme. If the first would not be whole, all are one.
std::vector<Picks> programmes_in(const Speakers& speakers);
/// A warning of all that is left out beside the first programme; empty if nothing is.
std::string left_out(const Speakers& speakers, const std::vector<Picks>& programmes);

}  // namespace soundstage::cli
