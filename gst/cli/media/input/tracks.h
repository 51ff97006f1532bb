#pragma once

#include "cli/media/input/headers/header.h"
#include "cli/media/input/input_options.h"

namespace soundstage::cli {

using Tracks = std::vector<const AVStream*>;

/// The programmes that the options ask for: each an audio stream, or several that are to be joined.
std::vector<Tracks> choose_tracks(const AVFormatContext& container, const Header& header,
                                  const InputOptions& options, const Warn& warn);

Tracks audio_tracks(const AVFormatContext& container);

/// As --track takes them: "1-6" or "1,3,4".
std::string numbers_of(const Tracks& some, const Tracks& all);

/// The loudspeaker that the file states for each of the track's channels, in the file's order.
Speakers labels_of(const AVStream& track, const Header& header);

/// Adds the labels of a track to those of the tracks ahead of it.
void append_labels(Speakers& labels, const Speakers& more);

/// The stream's tag of that name, or else the container's, or else nothing.
std::string tag_of(const AVFormatContext& container, const AVStream& stream, const char* name);

}  // namespace soundstage::cli
