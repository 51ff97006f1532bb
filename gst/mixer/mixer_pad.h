#pragma once

#include <gst/audio/gstaudioaggregator.h>
#include <soundstage/stagemixer.h>

#include <array>
#include <optional>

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

  bool has_had_bad_samples() const;
  std::size_t tail_frames() const;

 private:
  /// What the pad has played in mono, or in stereo. When its caps change from one to the other,
  /// what is gathered or still in flight plays on.
  struct Form {
    AudioBuffer gathered;  ///< Has no channels until the caps ask for them.
    std::unique_ptr<MixerSource> source;

    void make_room(std::size_t frames);
  };

  SharedSettings<SourceSettings> settings_;
  std::optional<AudioCaps> caps_;
  std::optional<SampleConverter> reader_;
  std::array<Form, 2> forms_;
  MixerOutput output_ = MixerOutput::kStereo;
};

}  // namespace soundstage::gst
