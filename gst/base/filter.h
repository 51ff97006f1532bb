#pragma once

#include <gst/base/gstbasetransform.h>

#include <atomic>

#include "base/playing_effect.h"
#include "base/settings/filter_settings.h"
#include "base/stream/stall_timer.h"

namespace soundstage::gst {

/// What every filter element does with buffers and events, behind the GObject type in
/// filter_type.cpp. All but settings() and latency() belongs to whoever holds the stream lock.
/// Failures are posted as element errors.
class Filter final : private Stream::Control {
 public:
  Filter(GstBaseTransform* element, const Model& defaults);
  Filter(const Filter&) = delete;
  Filter& operator=(const Filter&) = delete;
  virtual ~Filter() = default;

  FilterSettings& settings() { return settings_; }
  GstClockTime latency() const { return latency_; }
  bool is_listening() const { return effect_.is_listening(); }

  GstFlowReturn push(Owned<GstBuffer> buffer);
  /// Takes a serialized event other than a flush, and sends it on in its place among the frames.
  bool push(Owned<GstEvent> event);
  /// Sends the frames still inside downstream, as Stream::drain() does.
  GstFlowReturn drain(bool broken = false);
  /// Drops them. Call once the flush has gone downstream.
  void flush();
  void stop();

 private:
  bool automated() const;
  bool stepped() const override { return effect_.is_listening() || automated(); }
  bool apply_settings(GstClockTime time) override;
  void hear(Input in) override { effect_.hear(in); }
  void reach(GstEvent* event) override;

  bool set_input(const GstCaps* caps);
  /// Returns false if downstream has changed and takes nothing that can be made.
  bool follow_downstream();
  void start_segment(GstEvent* event);
  /// Sends what the stream has finished, and lets a cross-fade that is over make way.
  GstFlowReturn send();
  GstFlowReturn send_finished();
  /// Tells the pipeline of the stream's caps and latency, where those have changed.
  void announce();

  GstClockTime start_time() const;
  /// How long to wait for a next stream before the end of this one must leave.
  GstClockTime patience() const;

  GstBaseTransform* element_;
  FilterSettings settings_;
  PlayingEffect effect_;
  StallTimer stall_timer_;
  std::atomic<GstClockTime> latency_ = 0;
  /// That of the frames now leaving. The input's is the element's own.
  GstSegment output_segment_;
  /// Where the audio of this segment has got to between runs, for a buffer with no timestamp.
  GstClockTime resume_time_ = GST_CLOCK_TIME_NONE;
  /// Whether the last buffer was made for a peer, and reached it.
  bool heard_ = false;
};

}  // namespace soundstage::gst
