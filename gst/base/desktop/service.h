#pragma once

#include <optional>
#include <string>

// How other programs know of `soundstage serve`: by two files in the user's runtime folder.

namespace soundstage::gst::desktop {

/// The name of its sink on the sound server.
inline constexpr const char* kServedSink = "soundstage";

/// Says that the service runs, until this or the process ends.
class ServiceMark {
 public:
  /// Throws std::runtime_error, as when there is one already.
  ServiceMark();
  ServiceMark(const ServiceMark&) = delete;
  ServiceMark& operator=(const ServiceMark&) = delete;
  ~ServiceMark();

  void report(const std::string& text);

 private:
  int descriptor_;
  std::string reported_;
};

/// What the service has last reported, if it runs.
std::optional<std::string> service_report();

}  // namespace soundstage::gst::desktop
