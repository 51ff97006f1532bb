#pragma once

#include <cstdint>
#include <vector>

#include "cli/media/output/encoding.h"
#include "cli/media/output/id3_frames.h"
#include "cli/media/output/outlet.h"

// Corrections to finished files, for what FFmpeg's muxers state wrongly or not at all. None of them
// moves a byte.

namespace soundstage::cli {

/// Core Audio's AudioChannelLayout for a WAVE mask. FFmpeg picks a named layout instead, whose
/// order can be another: its 7.1 has the sides ahead of the rears.
std::string core_audio_layout(std::uint64_t mask);

/// States the layout, and checks the size.
void patch_aiff(Outlet& file, const Encoding& encoding);
/// States the layout, and how much of the last packet is audio.
void patch_caf(Outlet& file, const Encoding& encoding, std::int64_t frames);

/// Adds them to the tag of an MP3 or AIFF file.
void patch_id3(Outlet& file, Family family, const Id3Frames& frames);

/// Matroska states a rotation as the pose of a rectangular projection, which FFmpeg 5 writes only
/// for spherical ones. `rotated` tells, for each stream with a projection, whether it is such a
/// stand-in.
void state_matroska_rotations(Outlet& file, const std::vector<bool>& rotated);

}  // namespace soundstage::cli
