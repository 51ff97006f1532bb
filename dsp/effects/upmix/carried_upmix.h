#pragma once

#include <soundstage/upmix.h>

#include <memory>

namespace soundstage {

/// Plays `surround`, except while the input is only stereo on its front pair or mono in its centre:
/// that is upmixed as if it had come alone.
std::unique_ptr<Upmix> with_carried_upmix(std::unique_ptr<Upmix> surround,
                                          const UpmixSettings& settings, const Format& format);

}  // namespace soundstage
