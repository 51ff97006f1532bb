#pragma once

#include <gst/check/gstharness.h>

#include <string>
#include <vector>

#include "base/handles.h"
#include "support/signals.h"

namespace soundstage::test {

using gst::Owned;

/// The caps fields for a layout: "channels=6,channel-mask=(bitmask)0x3f".
std::string channel_fields(const Layout& layout);
std::string raw_caps(const Layout& layout, int rate = kRate, const std::string& format = "F32LE",
                     bool planar = false);

GstClockTime time_of(std::size_t frames, int rate = kRate);

/// Interleaved F32.
Owned<GstBuffer> to_buffer(const Audio& audio);
Audio to_audio(GstBuffer* buffer, std::size_t channels);

/// Those that the type adds to its parent's.
std::vector<GParamSpec*> own_properties(GType type);
/// The text of an error or a warning; empty for any other message.
std::string complaint_in(GstMessage* message);

/// One element between a test and a sink that keeps what comes out.
class Harness {
 public:
  /// `element` is a launch fragment, and `downstream` the caps that the sink takes.
  Harness(const std::string& element, const std::string& downstream);
  /// For a sink that takes interleaved F32 in one layout, at any rate.
  Harness(const std::string& element, const Layout& output);
  Harness(const Harness&) = delete;
  Harness& operator=(const Harness&) = delete;
  ~Harness();

  GstHarness* get() const { return harness_; }
  GstElement* element() const { return harness_->element; }
  void set(const std::string& property, const std::string& value) const;
  std::string property(const std::string& name) const;

  /// Sends caps, and a segment if there has been none since the start or a flush.
  Harness& begin(const std::string& caps, int rate = kRate);
  Harness& begin(const Layout& input, int rate = kRate) {
    return begin(raw_caps(input, rate), rate);
  }
  /// Sends audio in buffers of these sizes in turn, stamped from where the last ended.
  Harness& push(const Audio& audio, const std::vector<std::size_t>& sizes = {1024});
  GstFlowReturn push(Owned<GstBuffer> buffer);
  Harness& send(GstEvent* event);
  Harness& flush();
  /// Stamps what is pushed next from this time.
  Harness& jump_to(GstClockTime time);
  /// Sends EOS, and returns audio().
  Audio end();

  /// All that has come out since the start or a flush.
  const std::vector<Owned<GstBuffer>>& buffers();
  Audio audio();
  Layout output_layout() const;
  std::string output_field(const char* name) const;
  /// The texts of the messages of that type that were posted since the last call; it drops others.
  std::vector<std::string> messages(GstMessageType type);
  /// The first error's text, or an empty string.
  std::string error();

 private:
  GstHarness* harness_;
  Owned<GstBus> bus_;
  std::vector<Owned<GstBuffer>> buffers_;
  bool has_segment_ = false;
  int rate_ = kRate;
  GstClockTime start_ = 0;
  std::size_t frames_ = 0;
};

}  // namespace soundstage::test
