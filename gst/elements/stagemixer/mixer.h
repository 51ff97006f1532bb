#pragma once

#include <gst/audio/gstaudioaggregator.h>

#include <atomic>
#include <mutex>
#include <optional>

#include "base/settings/shared_settings.h"
#include "base/stream/sample_io.h"
#include "elements/stagemixer/mixdown.h"
#include "elements/stagemixer/output_choice.h"
#include "elements/stagemixer/output_fade.h"

namespace soundstage::gst {

struct MixerSettings : ChainSettings {
  MixerChoice output = MixerChoice::kAuto;
};

/// What stagemixer does, behind its GObject type. GstAudioAggregator lines the sources up in time,
/// and the pads gather them; here they are mixed, stamped and sent in the caps of the moment.
///
/// GstAudioAggregator aborts if its output format changes, so it never learns the real one. Its
/// buffers have a byte to a frame, and only their length and time count.
class Mixer {
 public:
  static const PropertyTable<MixerSettings>& properties();

  explicit Mixer(GstAggregator* element) : element_(element), settings_(properties()) {}

  void set_property(guint id, const GValue* value);
  void get_property(guint id, GValue* value) const { settings_.get(id, value); }
  GstClockTime latency() const { return latency_; }
  /// Of the real output.
  int frame_bytes() const { return frame_bytes_; }
  MixerPads pads() const;
  /// GStreamer 1.22 walks the list of pads unlocked while it gathers, and crashes if one goes. So
  /// gathering and releasing a pad both hold this.
  std::recursive_mutex& pad_list_mutex() { return pad_list_mutex_; }

  /// Mono and stereo, at the rate of the first source, or else at those that downstream takes.
  Owned<GstCaps> sink_caps() const;
  /// Returns false, with an error, for a rate that differs from the other sources'.
  bool set_sink_caps(GstAggregatorPad* pad, GstCaps* caps);
  /// Fixed caps out of `allowed`. To leave one output for another it first fades the old one out,
  /// if downstream still takes that, and then asks to be called again.
  GstFlowReturn choose_output(GstCaps* allowed, GstCaps** chosen);
  /// Returns the caps to give GstAudioAggregator.
  Owned<GstCaps> configure(const GstCaps* output);

  /// As MixerPad::gather().
  void gather(GstAudioAggregatorPad* pad, GstBuffer* input, std::size_t first, std::size_t offset,
              std::size_t frames);
  /// Mixes what the pads have gathered for that buffer of the aggregator's.
  GstFlowReturn mix(GstBuffer* timing);
  /// Lets out the last reflections, and what the limiter holds.
  GstFlowReturn drain();
  void flush();
  void stop();

 private:
  GstSegment segment() const;
  /// Of a frame, counted from the start or the last flush.
  GstClockTime time_of(std::uint64_t frame) const;
  /// Follows the control sources to that frame.
  void sync(const MixerPads& sources, std::uint64_t frame);
  /// The next `frames`, less the limiter's latency at the start; null if that leaves none.
  Owned<GstBuffer> render(const MixerPads& sources, std::size_t frames);
  GstFlowReturn send(Owned<GstBuffer> buffer);
  /// After a buffer was refused. Returns whether there is a reason to try again.
  bool renegotiate();
  GstFlowReturn play(std::size_t frames);

  GstAggregator* element_;
  SharedSettings<MixerSettings> settings_;
  std::recursive_mutex pad_list_mutex_;
  std::atomic<int> rate_ = 0;
  std::atomic<int> frame_bytes_ = 0;
  std::atomic<GstClockTime> latency_ = 0;

  AudioCaps caps_;
  std::optional<SampleConverter> writer_;
  std::optional<Mixdown> mixdown_;
  bool started_ = false;  ///< Whether the mixdown stands at the pads' present.
  OutputFade fade_;
  std::optional<MixerChoice> refused_;  ///< Has had its warning.

  std::uint64_t frames_mixed_ = 0;
  GstClockTimeDiff origin_ = 0;
  bool warned_ = false;
};

}  // namespace soundstage::gst
