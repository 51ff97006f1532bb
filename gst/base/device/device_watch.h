#pragma once

#include <gst/gst.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/device/device_report.h"
#include "base/device/pipewire_order.h"
#include "base/device/pulse.h"
#include "base/handles.h"

namespace soundstage::gst {

/// Knows the device that one sink plays on, from the sink's own settings and the system behind it.
class DeviceWatch {
 public:
  /// Does not wait. `on_change` is called on any thread, but not after the destructor.
  DeviceWatch(Owned<GstElement> sink, std::function<void()> on_change);
  DeviceWatch(const DeviceWatch&) = delete;
  DeviceWatch& operator=(const DeviceWatch&) = delete;
  ~DeviceWatch();

  /// False too if the application has since pointed that sink somewhere else.
  bool watches(GstElement* sink) const;
  /// Waits as DeviceReport::get() does.
  Device device();
  /// Catches a move of which the sink has not told. It waits for the server, as the sink does.
  void look_for_stream();

 private:
  void watch_pulsesink();
  void ask_about_pipewiresink();

  Owned<GstElement> sink_;
  std::string destination_;
  std::shared_ptr<DeviceReport> answer_;
  std::shared_ptr<PulseWatch> server_;
  std::vector<gulong> handlers_;
  std::optional<PipewireOrder> pipewire_order_;
  std::optional<Device> final_;  ///< For a sink that cannot change its layout while it plays.
};

}  // namespace soundstage::gst
