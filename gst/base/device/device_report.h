#pragma once

#include <soundstage/layout.h>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>

namespace soundstage::gst {

/// What is known of a sound device.
struct Device {
  static Device unknown(std::string why) { return {std::nullopt, false, std::move(why)}; }
  /// One of a sound server. Channels that have no bit in `mask` are left out: nothing says that
  /// they feed loudspeakers.
  static Device of_server(std::string name, std::size_t channels, std::uint64_t mask,
                          bool headphones);

  /// A headset with one channel, as in a call, would add up what was made for two ears.
  bool is_on_both_ears() const { return headphones && (!layout || layout->size() > 1); }
  /// Stereo where the layout is unknown or mono, which any device plays properly.
  Layout loudspeakers() const {
    return layout && layout->size() > 1 ? *layout : Layout::named("stereo");
  }

  std::optional<Layout> layout;
  bool headphones = false;  ///< Whether its active port is a pair of them.
  std::string why_unknown;  ///< If there is no layout.
  std::string name{};

  bool operator==(const Device&) const = default;
};

/// The latest word on a device, between the thread that asks for it and the streaming thread.
class DeviceReport {
 public:
  /// How long a device has for its first answer. A later one still counts, as a change.
  static constexpr std::chrono::seconds kPatience{1};

  /// `on_change` is called, on the giver's thread, when what get() has returned no longer holds.
  explicit DeviceReport(std::function<void()> on_change = nullptr)
      : on_change_(std::move(on_change)) {}

  void give(Device device);
  /// Leaves an earlier answer standing: a device is absent for a moment as its profile changes.
  void fail(std::string why);

  /// Waits only for the first answer, and no longer than kPatience from when this was made.
  Device get();

  /// After this, `on_change` is gone.
  void close();
  void wait_until_closed();

 private:
  void replace(Device device);

  const std::chrono::steady_clock::time_point deadline_ =
      std::chrono::steady_clock::now() + kPatience;
  std::mutex mutex_;
  std::condition_variable news_;
  std::function<void()> on_change_;
  std::optional<Device> device_;
  bool read_ = false;
  bool closed_ = false;
};

}  // namespace soundstage::gst
