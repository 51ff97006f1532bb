#pragma once

#include <gst/audio/gstaudioaggregator.h>
#include <soundstage/stagemixer.h>

#include <optional>
#include <vector>

#include "base/sample_io.h"
#include "base/shared_settings.h"

namespace soundstage::gst {

/// One source of the mixer. All but settings() belongs to the aggregating thread.
class MixerPad {
 public:
  /// A GstAudioAggregatorPad that holds one.
  static GType type();
  static MixerPad& of(gpointer pad);

  MixerPad();
  SharedSettings<SourceSettings>& settings() { return settings_; }

  void set_caps(const AudioCaps& caps);
  /// Keeps frames of an input buffer for the output buffer that is being gathered, at that offset.
  void gather(GstBuffer* input, std::size_t first, std::size_t offset, std::size_t frames);
  /// Adds what was gathered to the buses, with silence where there was nothing.
  void mix_into(Output buses, MixerOutput output, int rate);
  /// Forgets all audio.
  void reset();

  bool has_had_bad_samples() const { return source_ && source_->bad_samples() > 0; }
  std::size_t tail_frames() const { return source_ ? source_->tail_frames() : 0; }

 private:
  void make_room(std::size_t frames);

  SharedSettings<SourceSettings> settings_;
  std::optional<AudioCaps> caps_;
  std::optional<SampleConverter> reader_;
  AudioBuffer gathered_;
  std::unique_ptr<MixerSource> source_;
  MixerOutput output_ = MixerOutput::kStereo;
};

}  // namespace soundstage::gst
