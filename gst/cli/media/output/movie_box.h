#pragma once

#include <map>
#include <optional>
#include <string>

#include "cli/media/output/byte_sink.h"
#include "cli/media/output/encoding.h"
#include "cli/media/output/tags.h"

namespace soundstage::cli {

/// What the sample entry of an audio track is to say, whatever the muxer has made of it.
struct SoundEntry {
  static SoundEntry of(const Encoding& encoding);

  std::map<std::string, std::string> boxes;
  std::optional<int> atmos{};  ///< The complexity of E-AC-3's objects.
};

/// Adds to the `moov` box at the end of a finished MP4 or MOV what FFmpeg's muxer cannot say: what
/// the channels are, tags of any name, every language, and subtitles that are off. It then moves
/// that box to the front, where the reader of a pipe or a download needs it.
///
/// Each stream of `container` has its track's number as its id, and `entries` go by that.
void complete_movie_box(ByteSink& file, const AVFormatContext& container,
                        const std::map<int, SoundEntry>& entries, const Tags& more_tags);

}  // namespace soundstage::cli
