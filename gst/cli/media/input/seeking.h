#pragma once

#include "cli/media/av.h"
#include "cli/media/input/timeline.h"

namespace soundstage::cli {

/// How far the track's timestamps can be believed.
Timeline::Stamps stamps_of(const AVFormatContext& container, const AVStream& track);

/// The ways to a late frame, from the slowest to the quickest.
enum class Approach {
  kDecode,  ///< All that lies before it.
  kSkim,    ///< Count the frames in each packet before it.
  kJump,    ///< By the timestamps.
};

/// With `exact`, one that gives the same audio as a whole decode does.
Approach approach_for(const AVFormatContext& container, AVStream& track, bool exact);

}  // namespace soundstage::cli
