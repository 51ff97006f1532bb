#pragma once

#include "cli/media/input/demuxer.h"

namespace soundstage::cli {

/// How the reading of a file ended.
struct Ending {
  const Demuxer& demuxer;
  const AVStream& track;
  const AVPacket& last_packet;  ///< Of the track.
  bool undecodable;             ///< That packet.
  double seconds;               ///< Of the audio that it held.
};

/// Whether it is a stream that states no length, and so may have been stopped at any byte.
bool is_capture(const AVFormatContext& container);

/// Refuses a file that ends inside a frame or before its stated size. Warns of a capture that does,
/// and of a file that is whole but states a wrong length.
void check_ending(Media& media, const Ending& ending, const Warn& warn);

}  // namespace soundstage::cli
