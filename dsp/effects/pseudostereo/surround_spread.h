#pragma once

#include <soundstage/pseudostereo.h>

#include <memory>

namespace soundstage {

/// `channels=surround`: a stereo effect on each pair of surrounds, and a matching delay on the
/// rest.
std::unique_ptr<Pseudostereo> make_surround_spread(const PseudostereoSettings& settings,
                                                   const Format& format);

}  // namespace soundstage
