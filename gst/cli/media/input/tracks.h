#pragma once

#include "cli/media/audio_format.h"
#include "cli/media/av.h"
#include "cli/media/input/input_options.h"

namespace soundstage::cli {

/// The audio stream that the options ask for.
const AVStream& choose_track(const AVFormatContext& container, const InputOptions& options,
                             const Warn& warn);

/// The stream's tag of that name, or else the container's, or else nothing.
std::string tag_of(const AVFormatContext& container, const AVStream& stream, const char* name);

}  // namespace soundstage::cli
