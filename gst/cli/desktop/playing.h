#pragma once

#include <optional>
#include <string>

#include "base/desktop/settings.h"

namespace soundstage::cli {

namespace desktop = gst::desktop;

/// Where the desktop's sound goes, and how. `serve` reports it to `status` and `set`.
struct Playing {
  /// As the service has it, if that runs. Otherwise only the sound server's default device.
  static Playing now();
  /// What the service reports.
  std::string text() const;

  /// Takes up the format and the latency.
  void describe(const desktop::DeviceEffect& design);

  bool served = false;
  gst::Device device = gst::Device::unknown("the service is starting");
  std::size_t programs = 0;  ///< That are playing.
  std::string route{};
  std::string output{};
  int rate = 0;
  double latency_seconds = 0;
  std::string problem{};  ///< Why settings do not hold, if some do not.
};

/// What the sound server says of that device, or of the default one if the name is empty.
gst::Device ask_about(const std::string& device);

/// As of the effect's last block.
std::string_view route_of(const gst::BuiltEffect& built);

}  // namespace soundstage::cli
