#pragma once

#include "cli/media/audio_format.h"
#include "cli/media/av.h"

// What Dolby's streams say beside their audio.

namespace soundstage::cli {

/// Has an AC-3 or E-AC-3 encoder, which is not open yet, state how its stream is to be played.
void state_playback(AVCodecContext& encoder, const PlaybackHints& hints);

/// The flags of a track that say what an AC-3 stream of that service does.
int disposition_of(int service);
/// The service of a track with those flags, unless it is `stated`, if that many channels can be it.
int service_of(int stated, int disposition, std::size_t channels);

/// The body of MP4's `dec3` box, saying that there are Atmos objects.
std::string with_atmos(std::string dec3, int complexity);

}  // namespace soundstage::cli
