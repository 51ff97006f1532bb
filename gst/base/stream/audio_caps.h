#pragma once

#include <gst/audio/audio.h>
#include <soundstage/channels.h>

#include <cstddef>
#include <memory>

#include "base/handles.h"

namespace soundstage::gst {

/// What fixed raw audio caps say.
struct AudioCaps {
  /// Unlike GstAudioInfo's own reader, takes any channel count without a mask. Throws DesignError.
  static AudioCaps read(const GstCaps* caps);

  int rate() const { return info.rate; }
  std::size_t channels() const { return layout.size(); }
  bool planar() const { return info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED; }
  std::size_t frame_bytes() const { return info.bpf; }
  std::size_t frames_in(GstBuffer* buffer) const {
    const GstAudioMeta* meta = planar() ? gst_buffer_get_audio_meta(buffer) : nullptr;
    return meta != nullptr ? meta->samples : gst_buffer_get_size(buffer) / frame_bytes();
  }

  /// The layout with its loudspeakers at `positions`, unless that is empty. Throws DesignError.
  Layout at(const std::string& positions) const;

  std::shared_ptr<GstCaps> caps;
  GstAudioInfo info;
  Layout layout;
  bool has_mask = false;
  /// What is already known of the signal, so that there is no need to listen to it.
  std::optional<Heard> heard;
  bool matrix_surround = false;  ///< Two channels that encode surrounds.
};

/// Adds to fixed caps what their mask cannot say of the layout: that it is a sound field, or that
/// it is none although it could be. Converters pass that on.
void state_content(GstCaps* caps, const Layout& layout);
/// Adds what a ChannelCheck has found.
void state_heard(GstCaps* caps, Heard heard);
void state_matrix_surround(GstCaps* caps);
/// The name of a custom query, which succeeds if an element has such a check running.
inline constexpr const char* kListeningQuery = "soundstage-listening";

/// Every format, rate and channel count that the elements take.
Owned<GstCaps> supported_caps();

/// The same, at only the rates that `caps` allows: the one thing that input and output share.
Owned<GstCaps> supported_at_rates_of(const GstCaps* caps);

/// What the pad's peer takes, of all that can be made from that input.
Owned<GstCaps> allowed_output(GstPad* source, const AudioCaps& input);

/// A structure's channel mask, if it has a fixed one.
std::optional<std::uint64_t> channel_mask(const GstStructure* structure);

}  // namespace soundstage::gst
