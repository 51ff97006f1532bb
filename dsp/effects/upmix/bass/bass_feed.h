#pragma once

#include <soundstage/upmix.h>

#include "route/route.h"

namespace soundstage {

/// Adds the stage that gives the LFE the bass of all loudspeakers, in phase. It works on their
/// signals, so it is the same for every method and input. With `exact_downmix` it adds latency.
void plan_bass_feed(Plan<UpmixSettings>& plan, const UpmixSettings& settings, const Format& format);

}  // namespace soundstage
