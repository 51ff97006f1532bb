#pragma once

#include <soundstage/upmix.h>

#include <memory>

#include "effects/upmix/separator.h"

namespace soundstage {

/// Stereo, by way of the stems that `separator` takes it apart into.
std::unique_ptr<Upmix> make_stereo_upmix(std::unique_ptr<Separator> separator,
                                         const UpmixSettings& settings, const Format& format);

}  // namespace soundstage
