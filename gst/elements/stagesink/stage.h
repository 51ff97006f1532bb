#pragma once

#include <gst/gst.h>

#include <optional>

#include "base/desktop/settings.h"
#include "base/device/device_watch.h"
#include "elements/stagesink/inner_sink.h"

namespace soundstage::gst {

/// The inside of a stagesink. It keeps its autostage at the desktop's settings, and out of the way
/// while the sound is processed elsewhere.
///
///   entry ─┬► autostage ─┬► InnerSink
///          └─────────────┘
class Stage {
 public:
  /// Fills the bin, which owns this.
  explicit Stage(GstBin* bin);

  InnerSink& inner() { return inner_; }
  /// Call once the streaming thread has stopped.
  void stop();

 private:
  /// On the streaming thread, ahead of a buffer or of new caps.
  void follow(bool new_caps);
  bool is_processed_elsewhere(const Device& device) const;
  void step_aside(bool aside);
  void take_settings(const Device& device);

  GstBin* bin_;
  InnerSink inner_;
  GstElement* entry_;
  GstElement* autostage_;

  bool aside_ = false;
  gint64 next_look_ = 0;
  std::optional<DeviceWatch> device_;
  std::optional<desktop::SettingsWatch> settings_;
  std::optional<Device> tried_on_;  ///< The device on which the settings are known to work.
};

}  // namespace soundstage::gst
