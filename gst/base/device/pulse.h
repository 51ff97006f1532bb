#pragma once

#include <memory>
#include <string>

#include "base/device/device_report.h"

namespace soundstage::gst {

/// A device on a server that speaks PulseAudio's protocol. Empty names mean the defaults.
struct PulseAddress {
  /// Where a client of PulseAudio plays that was given these names.
  static PulseAddress of_pulse(std::string server, std::string device);
  /// The same for a client of PipeWire's own protocol, by way of pipewire-pulse. `node` is a name
  /// or the number in the node's property `number_key`.
  static PulseAddress of_pipewire(const std::string& remote, const std::string& node,
                                  const char* number_key = "object.serial");

  std::string server;
  std::string device;
  const char* number_key = nullptr;  ///< Only for PipeWire, which the server then has to be.
  std::string unreachable;           ///< Why there is no server to ask, if there is none.
};

/// Keeps an answer up to date for as long as it lives, on a thread of its own.
class PulseWatch {
 public:
  /// Never waits for the server, and never starts one. Null, with the reason in `answer`, if there
  /// is nothing to ask.
  static std::unique_ptr<PulseWatch> start(PulseAddress address,
                                           std::shared_ptr<DeviceReport> answer);
  virtual ~PulseWatch() = default;

  /// The stream now plays on that device of the same server.
  virtual void move_to(const std::string& device) = 0;
};

}  // namespace soundstage::gst
