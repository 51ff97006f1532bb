#pragma once

#include <soundstage/processor.h>

#include <memory>

namespace soundstage::gst {

/// Without a filter, a sound device plays mono at full level on both front loudspeakers, which is
/// twice the power that an effect keeps. This lifts `effect` by as much if its input is mono, and
/// otherwise returns it as it is. A pointer to `effect` stays valid.
std::unique_ptr<Processor> at_device_level(std::unique_ptr<Processor> effect, const Format& format);

}  // namespace soundstage::gst
