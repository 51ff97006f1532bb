#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <functional>

namespace soundstage::gst {

/// Does something in the streaming thread's stead if the stream stays away too long. Its methods
/// are called, and it rings, with the pad's stream lock held.
class StallTimer {
 public:
  /// This lives as long as `element`, of which `sink` is a pad.
  StallTimer(GstElement* element, GstPad* sink, std::function<void()> ring)
      : element_(element), sink_(sink), ring_(std::move(ring)) {}
  StallTimer(const StallTimer&) = delete;
  StallTimer& operator=(const StallTimer&) = delete;
  ~StallTimer() { cancel(); }

  void set(GstClockTime delay);
  void cancel();

 private:
  struct Ticket;
  static gboolean on_time(GstClock* clock, GstClockTime time, GstClockID id, gpointer ticket);

  GstElement* element_;
  GstPad* sink_;
  std::function<void()> ring_;
  GstClockID entry_ = nullptr;
  std::uint64_t serial_ = 0;  ///< Tells the timer that is set from those before it.
};

}  // namespace soundstage::gst
