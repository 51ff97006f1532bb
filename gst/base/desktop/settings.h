#pragma once

#include <gst/gst.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "base/device/device_report.h"
#include "base/fitting.h"
#include "base/handles.h"
#include "base/settings/presets/preset_file.h"

// What stagesink and `soundstage serve` play with: presets of autostage, one over another.

namespace soundstage::gst::desktop {

/// In place of a device's name, it stands for any headphones.
inline constexpr const char* kAnyHeadphones = "headphones";

/// The preset for that device, or for all if the name is empty.
std::string preset_for(const std::string& device);

/// An autostage with its defaults.
Owned<GstElement> make_autostage_element();

/// An autostage that has the settings for that device: those for all, then those for headphones if
/// it is a pair, then its own. `edited` is the text of the user's file, if that is not on the disk
/// yet. Throws presets::Refusal.
Owned<GstElement> settings_for(const Device& device,
                               const std::optional<std::string>& edited = std::nullopt);

struct DeviceEffect : BuiltEffect {
  Format format;
};

/// The effect that puts loudspeaker feeds on that device. Throws DesignError.
DeviceEffect design_for(const Device& device, const FilterValues& values, const Layout& input,
                        int rate);

/// Tells when the settings have to be read again.
class SettingsWatch {
 public:
  /// How often to ask while sound plays.
  static constexpr int kPeriodMilliseconds = 200;

  SettingsWatch();

  /// Whether the user's file or the device differs from the last time, or this is the first.
  bool has_news(const Device& device);

 private:
  std::string path_;
  std::array<std::int64_t, 4> stamp_{};
  std::optional<Device> device_;
};

}  // namespace soundstage::gst::desktop
