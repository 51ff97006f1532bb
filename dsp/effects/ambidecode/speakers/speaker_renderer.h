#pragma once

#include <memory>

#include "core/control_clock.h"
#include "effects/ambidecode/field_stage.h"
#include "effects/ambidecode/speakers/decoder_design.h"

namespace soundstage {

/// Plays AmbiX through a decoder, with its two bands in phase. With `near_field`, and distances in
/// `speakers`, it takes out the bass that their curved wavefronts add to the higher orders.
std::unique_ptr<FieldStage> make_speaker_renderer(const BandDecoder& decoder,
                                                  const Layout& speakers, bool near_field, int rate,
                                                  const ControlClock& clock);

/// The same, with the near field of each loudspeaker taken out for its own distance.
std::unique_ptr<FieldStage> make_renderer_for_each_distance(const BandDecoder& decoder,
                                                            const Layout& speakers, int rate,
                                                            const ControlClock& clock);

}  // namespace soundstage
