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

/// Refuses a file that ends inside a frame or before its stated size, and warns of one that is
/// whole but states a wrong length.
void check_ending(Media& media, const Ending& ending, const Warn& warn);

}  // namespace soundstage::cli
