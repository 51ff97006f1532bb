#pragma once

#include <soundstage/processor.h>

#include <string>

namespace soundstage::gst {

/// A sentence that names the full-range loudspeakers which the effect leaves unused, or nothing.
/// It finds them by playing noise, so that it holds for any effect, and then resets the effect.
std::string describe_idle_speakers(Processor& effect, const Format& format);

}  // namespace soundstage::gst
