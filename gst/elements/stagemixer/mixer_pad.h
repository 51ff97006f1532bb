#pragma once

#include <gst/audio/gstaudioaggregator.h>
#include <soundstage/stagemixer.h>

#include <array>
#include <optional>

#include "base/settings/shared_settings.h"
#include "base/stream/sample_io.h"
#include "elements/stagemixer/source_buffer.h"
#include "elements/stagemixer/source_clock.h"

namespace soundstage::gst {

/// One source of the mixer. All but settings() belongs to the aggregating thread.
///
/// Frames count from the start of the output buffer that is being gathered.
class MixerPad {
 public:
  /// A GstAudioAggregatorPad that holds one.
  static GType type();
  static MixerPad& of(gpointer pad);
  /// How much a pad keeps of what has played: enough to fill the delays and all-passes of a design.
  static std::size_t past_frames(int rate) { return rate * 3 / 20; }

  explicit MixerPad(GstAggregatorPad* pad);
  SharedSettings<SourceSettings>& settings() { return settings_; }
  SourceClock& clock() { return clock_; }

  void set_caps(const AudioCaps& caps);
  /// Readies the pad's segment for the buffer that the aggregator takes up next.
  void place(GstBuffer* input);
  /// Keeps frames of an input buffer, from frame `offset` of the output.
  void gather(GstBuffer* input, std::size_t first, std::size_t offset, std::size_t frames);

  bool automated() const;
  /// Sets the controlled properties for that moment of the mix.
  void sync(GstClockTime running_time);
  /// Adds the audio from frame `first` to the buses, with silence where there was none.
  void mix_into(Output buses, std::ptrdiff_t first, MixerOutput output);
  /// Moves on to the next output buffer.
  void advance(std::size_t frames);
  /// Has the next mix_into() start a new design, for any output.
  void forget_design();
  /// Forgets all audio.
  void reset();
  /// The same, and the caps too: the next start may be at another rate.
  void stop();

  bool has_had_bad_samples() const;
  std::size_t tail_frames() const;

 private:
  /// What the pad has played in mono, or in stereo. When its caps change from one to the other,
  /// what is gathered or still in flight plays on.
  struct Form {
    std::optional<SourceBuffer> audio;  ///< There is none until the caps ask for it.
    std::unique_ptr<MixerSource> source;
  };

  GstAggregatorPad* pad_;
  SharedSettings<SourceSettings> settings_;
  bool synced_ = false;  ///< Since the last block was mixed.
  SourceClock clock_;
  std::optional<AudioCaps> caps_;
  std::optional<SampleConverter> reader_;
  std::array<Form, 2> forms_;
};

}  // namespace soundstage::gst
