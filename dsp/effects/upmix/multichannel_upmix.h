#pragma once

#include <soundstage/upmix.h>

#include <memory>

namespace soundstage {

/// For all input that is not spread as mono or stereo. Each channel keeps its loudspeaker or is
/// folded down, with `dialogue` on a real centre. With `expand`, spare loudspeakers are filled, and
/// mono or stereo that the stream carries is upmixed.
std::unique_ptr<Upmix> make_multichannel_upmix(const UpmixSettings& settings, const Format& format);

}  // namespace soundstage
