#pragma once

#include <optional>

#include "effects/ambidecode/speakers/decoder_design.h"

namespace soundstage {

/// For one loudspeaker, a stereo pair, or a front stage of three to five, or at first order of up
/// to 16; else nothing. Throws DesignError if the panning law has no front stage.
std::optional<BandDecoder> design_front_decoder(const DecoderRequest& request);

}  // namespace soundstage
