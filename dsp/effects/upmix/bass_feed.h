#pragma once

#include <soundstage/upmix.h>

#include <memory>

namespace soundstage {

/// Adds the bass of all that `mains` plays to its LFE, in phase. It works on the loudspeakers'
/// signals, so it is the same for every method and input. With `exact_downmix` it adds latency.
std::unique_ptr<Upmix> with_bass_feed(std::unique_ptr<Upmix> mains, const UpmixSettings& settings,
                                      const Format& format);

}  // namespace soundstage
