#pragma once

#include <soundstage/upmix.h>

#include <memory>

namespace soundstage {

/// Takes every channel for what its layout says: routes it, with `dialogue` on the centre, and with
/// `expand` fills the loudspeakers that get none.
std::unique_ptr<Upmix> make_discrete_upmix(const UpmixSettings& settings, const Format& format);

}  // namespace soundstage
