#pragma once

#include <soundstage/channels.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "base/stream/hints.h"
#include "cli/chain/element_spec.h"
#include "cli/chain/job.h"
#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// Interleaved F32. A rate of 0 and an empty layout are left open.
gst::Owned<GstCaps> float_caps(int rate = 0, const Layout& layout = {});

/// Elements in a row, and a pad from which the caller's thread pushes audio through them.
class ElementChain {
 public:
  /// Adds the elements to the job. The first frame has the timestamp `time`, and a sink plays from
  /// `heard_from` on. Throws Failure.
  ElementChain(Job& job, const std::vector<ElementSpec>& elements, int rate, GstClockTime time = 0,
               GstClockTime heard_from = 0);

  GstElement* last() const { return last_; }

  /// Ahead of any audio: what the elements are told of its first layout.
  void tell(std::optional<Heard> heard) { heard_ = heard; }
  /// For the audio from here on.
  void tell(const PlaybackHints& hints);
  /// Whether an element waits for the signal to show what the channels are.
  bool is_listened_to() const;

  /// For a job that has been started. Returns false if that has stopped, or has an error to tell.
  bool push(const Layout& layout, Samples samples, float gain = 1);
  void end();

 private:
  void announce(const Layout& layout);

  gst::Owned<GstPad> pad_;
  GstElement* last_ = nullptr;
  int rate_;
  GstClockTime first_time_;
  GstClockTime heard_from_;
  std::optional<Heard> heard_;
  gst::Hints hints_;
  bool levels_due_ = false;
  bool caps_due_ = false;
  Layout layout_;
  std::uint64_t frames_ = 0;
};

}  // namespace soundstage::cli
