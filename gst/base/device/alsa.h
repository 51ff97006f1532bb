#pragma once

#include <memory>
#include <string>

#include "base/device/device_report.h"

namespace soundstage::gst {

/// Finds out what lies behind an ALSA PCM's conversions. Returns at once: opening a PCM can block,
/// so a thread is left to it, which ends no later than that call and `answer`'s close().
void ask_alsa(const std::string& pcm, const std::shared_ptr<DeviceReport>& answer);

}  // namespace soundstage::gst
