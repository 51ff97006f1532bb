#pragma once

#include <cstdint>

#include "cli/media/output/writer.h"

namespace soundstage::cli {

/// Sets the muxer's options, the file's tags and its chapters, once it has all of its streams.
/// `audio_start` is in microseconds. Returns the tags that wait for complete_movie_box().
Tags label_file(AVFormatContext& container, std::int64_t audio_start, const Assignment& assignment);

}  // namespace soundstage::cli
