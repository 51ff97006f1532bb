#pragma once

#include <soundstage/upmix.h>

#include <cstddef>
#include <memory>

namespace soundstage {

/// The frames by which `upmix` delays its input ahead of the bass feed, whatever the layout.
std::size_t upmix_latency(const UpmixSettings& settings, int rate);

/// Whether the input is stereo, or mono with loudspeakers to spread it over.
bool is_two_channel_upmix(const Format& format);

/// Repairs and spreads mono or stereo, and leaves the LFE silent.
std::unique_ptr<Upmix> make_two_channel_upmix(const UpmixSettings& settings, const Format& format);

}  // namespace soundstage
