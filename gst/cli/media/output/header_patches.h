#pragma once

#include <cstdint>
#include <vector>

#include "cli/media/output/byte_sink.h"
#include "cli/media/output/encoding.h"

// Corrections to finished files, for what FFmpeg's muxers state wrongly or not at all.

namespace soundstage::cli {

/// Core Audio's AudioChannelLayout for a WAVE mask. FFmpeg picks a named layout instead, whose
/// order can be another: its 7.1 has the sides ahead of the rears.
std::string core_audio_layout(std::uint64_t mask);

/// States the layout, adds the ID3 tag, and checks the size.
void patch_aiff(ByteSink& file, const Encoding& encoding, const std::string& id3);
/// States the layout, and how much of the last packet is audio.
void patch_caf(ByteSink& file, const Encoding& encoding, std::int64_t frames);

/// Matroska states a rotation as the pose of a rectangular projection, which FFmpeg 5 writes only
/// for spherical ones. `rotated` has the tracks, from 0, whose projection is such a stand-in.
void state_matroska_rotations(ByteSink& file, const std::vector<int>& rotated);

}  // namespace soundstage::cli
