#pragma once

#include <soundstage/upmix.h>

#include <memory>

namespace soundstage {

/// Mono is all centre, so it needs no analysis: only the delay that the analysis would have.
std::unique_ptr<Upmix> make_mono_upmix(const UpmixSettings& settings, const Format& format,
                                       std::size_t latency_frames);

}  // namespace soundstage
