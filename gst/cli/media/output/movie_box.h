#pragma once

#include <string>
#include <vector>

#include "cli/media/output/encoding.h"
#include "cli/media/output/outlet.h"
#include "cli/media/output/tags.h"

namespace soundstage::cli {

/// Whether FFmpeg's muxer has a box for that tag of a whole file.
bool has_movie_box(const Tag& tag, Family family);

/// Adds to the `moov` box at the end of a finished MP4 or MOV what FFmpeg's muxer cannot say: the
/// SA3D box of a sound field, tags of any name, every language, and subtitles that are off. For the
/// standard output it moves that box to the front, where the reader of a pipe needs it.
///
/// Each stream of `container` has its track's number as its id; `audio` is the processed one.
void complete_movie_box(Outlet& file, const AVFormatContext& container, const AVStream& audio,
                        const Encoding& encoding, const Tags& more_tags);

}  // namespace soundstage::cli
