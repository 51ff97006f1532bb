#include "base/device/device_report.h"

#include <utility>

namespace soundstage::gst {

Device Device::of_server(std::string name, std::size_t channels, std::uint64_t mask,
                         bool headphones) {
  Device device{std::nullopt, headphones, "", std::move(name)};
  const std::uint64_t front_pair = Layout::named("stereo").mask();
  if (channels <= 2) {
    device.layout = Layout::of_stream(channels, 0);
  } else if ((mask & front_pair) == front_pair) {
    device.layout = Layout::from_mask(mask);
  } else {
    device.why_unknown = device.name + " does not name its channels";
  }
  return device;
}

void DeviceReport::give(Device device) {
  const std::lock_guard lock(mutex_);
  replace(std::move(device));
}

void DeviceReport::fail(std::string why) {
  const std::lock_guard lock(mutex_);
  if (!device_) replace(Device::unknown(std::move(why)));
}

void DeviceReport::replace(Device device) {
  if (device_ == device) return;
  device_ = std::move(device);
  if (std::exchange(read_, false) && on_change_) on_change_();
  news_.notify_all();
}

Device DeviceReport::get() {
  std::unique_lock lock(mutex_);
  news_.wait_until(lock, deadline_, [this] { return device_.has_value(); });
  read_ = true;
  return device_.value_or(Device::unknown("no answer came within a second"));
}

void DeviceReport::close() {
  const std::lock_guard lock(mutex_);
  on_change_ = nullptr;
  closed_ = true;
  news_.notify_all();
}

void DeviceReport::wait_until_closed() {
  std::unique_lock lock(mutex_);
  news_.wait(lock, [this] { return closed_; });
}

}  // namespace soundstage::gst
