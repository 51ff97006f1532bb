#pragma once

#include <gst/gst.h>

#include <memory>
#include <vector>

namespace soundstage::gst {

/// The gain of the `volume` elements ahead of a filter, as it holds for the buffer that has just
/// arrived, however many are queued between. It belongs to the streaming thread.
class UpstreamVolume {
 public:
  UpstreamVolume();
  UpstreamVolume(const UpstreamVolume&) = delete;
  UpstreamVolume& operator=(const UpstreamVolume&) = delete;
  ~UpstreamVolume();

  /// Looks for them, as far back as the audio comes from one place.
  void watch(GstElement* filter);
  void stop();

  /// Goes on to the buffer with that timestamp, and returns whether the gain has changed.
  bool reach(GstClockTime time);
  double db() const { return db_; }

 private:
  class Control;

  std::vector<std::unique_ptr<Control>> controls_;
  double db_ = 0;
};

}  // namespace soundstage::gst
