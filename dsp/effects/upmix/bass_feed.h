#pragma once

#include <soundstage/upmix.h>

#include <memory>

namespace soundstage {

/// Feeds the LFE beside `mains`, an upmix of mono or stereo that leaves it silent.
std::unique_ptr<Upmix> with_bass_feed(std::unique_ptr<Upmix> mains, const UpmixSettings& settings,
                                      const Format& format);

}  // namespace soundstage
