#pragma once

#include <soundstage/stagemixer.h>

#include <optional>

#include "base/stream/audio_caps.h"

namespace soundstage::gst {

/// The `output` property: a MixerOutput, or kAuto.
enum class MixerChoice { kAuto = -1 };

constexpr MixerChoice as_choice(MixerOutput output) {
  return static_cast<MixerChoice>(output);
}

/// The output that has that layout.
MixerOutput output_with(const Layout& layout);
/// For messages: "ambix (4 unpositioned channels)".
const char* describe(MixerChoice choice);

/// What downstream takes, at one negotiation.
class OutputOffer {
 public:
  /// `allowed` is what the peer of `pad` and its template have in common. `rate` may be 0 for any.
  OutputOffer(GstPad* pad, GstCaps* allowed, int rate);

  bool has_room_for(MixerOutput output) const;
  /// Stricter: audioconvert offers to take unpositioned channels, and then fails unless the element
  /// behind it takes them too.
  bool surely_takes(MixerOutput output) const;
  /// The first output that fits the wish. One that would replace `playing` must be sure.
  std::optional<MixerOutput> choose(MixerChoice wish, std::optional<MixerOutput> playing) const;
  /// Fixed caps for an output that there is room for. They keep the sample format of `now`, which
  /// may be null, if they can.
  Owned<GstCaps> caps_for(MixerOutput output, const AudioCaps* now) const;

 private:
  GstPad* pad_;
  Owned<GstCaps> allowed_;
};

}  // namespace soundstage::gst
