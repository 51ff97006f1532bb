#pragma once

#include <gst/audio/gstaudioaggregator.h>
#include <soundstage/chain.h>
#include <soundstage/stagemixer.h>

#include <atomic>
#include <optional>
#include <vector>

#include "base/shared_settings.h"
#include "base/stream.h"

namespace soundstage::gst {

/// The `output` property: a MixerOutput, or kAuto.
enum class MixerChoice { kAuto = -1 };

struct MixerSettings : ChainSettings {
  MixerChoice output = MixerChoice::kAuto;
};

/// What stagemixer does, behind its GObject type. GstAudioAggregator lines the sources up in time;
/// they are added to the buses here, and the buses go through a Stream as a filter's input does.
class Mixer final : private Stream::Control {
 public:
  static const PropertyTable<MixerSettings>& properties();

  explicit Mixer(GstAggregator* element) : element_(element), settings_(properties()) {}
  Mixer(const Mixer&) = delete;
  Mixer& operator=(const Mixer&) = delete;
  virtual ~Mixer() = default;

  SharedSettings<MixerSettings>& settings() { return settings_; }
  GstClockTime latency() const { return latency_; }
  std::vector<Owned<GstPad>> pads() const;

  /// Mono and stereo, at the rate of the first source, or else at those that downstream takes.
  Owned<GstCaps> sink_caps() const;
  /// Returns false, with an error, for a rate that differs from the other sources'.
  bool set_sink_caps(GstAggregatorPad* pad, GstCaps* caps);
  /// Fixed caps out of `allowed`.
  GstFlowReturn choose_output(GstCaps* allowed, GstCaps** chosen);
  void configure(const GstCaps* output);

  /// Mixes what the pads have gathered for `timing`, of which only the length and time count.
  GstFlowReturn mix(GstBuffer* timing);
  /// Lets out the last reflections, and what the limiter holds.
  GstFlowReturn drain();
  void flush();
  void stop();

 private:
  bool automated() const override;
  void apply_settings(GstClockTime time) override;

  const GstSegment& segment() const { return GST_AGGREGATOR_PAD(element_->srcpad)->segment; }
  void push_buses(std::size_t frames, GstClockTime time);
  GstFlowReturn send_finished();

  GstAggregator* element_;
  SharedSettings<MixerSettings> settings_;
  std::atomic<int> rate_ = 0;
  std::atomic<GstClockTime> latency_ = 0;
  MixerOutput output_ = MixerOutput::kStereo;
  AudioCaps bus_caps_;
  AudioCaps output_caps_;
  std::unique_ptr<Chain> chain_;
  std::optional<Stream> stream_;
  bool warned_ = false;
};

}  // namespace soundstage::gst
