#pragma once

#include <gst/gst.h>
#include <soundstage/layout.h>

#include <memory>
#include <optional>
#include <vector>

#include "base/device/device_watch.h"

namespace soundstage::gst {

/// What an element would make of its input, left to itself.
struct OutputWish {
  Layout input;
  Layout usual;
  bool stated = false;        ///< Its settings name `usual`, which holds if a converter can follow.
  bool fills_device = false;  ///< It has a use for all the loudspeakers that there are.
};

/// Decides what `speakers=auto` means, from the caps downstream and the sound device behind them.
/// When the device changes, it marks the pad for reconfiguration. It is for one thread at a time.
class OutputChooser {
 public:
  /// Both outlive this.
  OutputChooser(GstElement* element, GstPad* source) : element_(element), source_(source) {}

  /// Throws DesignError if downstream takes no layout.
  Layout choose(const OutputWish& wish);

  /// Whether a sound device had a say in the last choice.
  bool followed_device() const { return followed_device_; }

  /// The device that the stream ends in, if any; of several, the smallest. Only the first call for
  /// a sink asks, and waits as DeviceReport::get() does.
  std::optional<Device> device();

  /// Lets go of the sinks and their servers.
  void stop();

 private:
  Layout loudspeakers_of(const Device& device);

  GstElement* element_;
  GstPad* source_;
  std::vector<std::unique_ptr<DeviceWatch>> watches_;
  bool followed_device_ = false;
  bool warned_ = false;
};

}  // namespace soundstage::gst
