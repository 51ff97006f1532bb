#pragma once

#include <gst/base/gstbasetransform.h>
#include <soundstage/chain.h>

#include <atomic>
#include <memory>
#include <optional>

#include "base/device/output_chooser.h"
#include "base/filter_settings.h"
#include "base/stream.h"

namespace soundstage::gst {

/// What every filter element does, behind the GObject type in filter_type.cpp. All but settings()
/// and latency() belongs to the streaming thread. Failures are posted as element errors.
class Filter final : private Stream::Control {
 public:
  Filter(GstBaseTransform* element, const Model& defaults)
      : element_(element),
        settings_(defaults),
        chooser_(GST_ELEMENT_CAST(element), element->srcpad) {}
  Filter(const Filter&) = delete;
  Filter& operator=(const Filter&) = delete;
  virtual ~Filter() = default;

  FilterSettings& settings() { return settings_; }
  GstClockTime latency() const { return latency_; }

  /// Fixed caps out of `allowed` for that input; empty caps if there are none.
  Owned<GstCaps> choose_output(const GstCaps* input, GstCaps* allowed);
  /// Drains the old format and designs for the new one.
  bool configure(const GstCaps* input, const GstCaps* output);

  GstFlowReturn push(Owned<GstBuffer> buffer);
  Owned<GstBuffer> pull();
  /// Call before the event goes on downstream.
  void prepare_for(GstEvent* event);
  void stop();

 private:
  /// What exists from caps until the next caps, or until the element stops.
  struct Running {
    std::unique_ptr<Chain> chain;
    Processor* effect;
    AudioCaps output;
    std::optional<Stream> stream;
    std::uint64_t limited_frames = 0;  ///< That have been published.
  };

  bool automated() const override;
  void apply_settings(GstClockTime time) override;

  /// Sends the frames still inside straight downstream.
  GstFlowReturn drain();
  void set_latency(GstClockTime latency);
  /// Brings the read-only properties up to date, and warns of bad samples.
  void report();
  GstClockTime start_time() const;

  GstBaseTransform* element_;
  FilterSettings settings_;
  OutputChooser chooser_;
  std::atomic<GstClockTime> latency_ = 0;
  std::unique_ptr<Running> running_;
  /// Where the audio of this segment has got to between runs, for a buffer with no timestamp.
  GstClockTime resume_time_ = GST_CLOCK_TIME_NONE;
  bool warned_ = false;
};

}  // namespace soundstage::gst
