#include "elements/stagemixer/output_choice.h"

#include <algorithm>
#include <array>

#include "base/stream/negotiation.h"

namespace soundstage::gst {
namespace {

constexpr std::array kOutputs{MixerOutput::kStereo, MixerOutput::kThreeFront, MixerOutput::kAmbix,
                              MixerOutput::kBefFormat, MixerOutput::kFourFront};

Layout layout_of(MixerOutput output) {
  return mixer_format(output, Format{}.rate).output;
}

AudioCaps floats() {
  const Owned<GstCaps> caps(gst_caps_from_string(
      "audio/x-raw, layout=interleaved, rate=48000, channels=1, format=" GST_AUDIO_NE(F32)));
  return AudioCaps::read(caps.get());
}

}  // namespace

MixerOutput output_with(const Layout& layout) {
  return *std::find_if(kOutputs.begin(), kOutputs.end(), [&layout](MixerOutput each) {
    return layout_of(each).size() == layout.size() && layout_of(each).mask() == layout.mask();
  });
}

const char* describe(MixerChoice choice) {
  constexpr std::array kNames{"stereo", "3.0", "ambix (4 unpositioned channels)",
                              "bef-format (5 unpositioned channels)", "4-front"};
  return choice == MixerChoice::kAuto ? "stereo, 3.0, 4-front, or 4 or 5 unpositioned channels"
                                      : kNames.at(static_cast<std::size_t>(choice));
}

OutputOffer::OutputOffer(GstPad* pad, GstCaps* allowed, int rate)
    : pad_(pad), allowed_(gst_caps_copy(allowed)) {
  if (rate != 0) {
    const Owned<GstCaps> at_rate(
        gst_caps_new_simple("audio/x-raw", "rate", G_TYPE_INT, rate, nullptr));
    allowed_.reset(gst_caps_intersect(allowed, at_rate.get()));
  }
  for (guint i = 0; i < gst_caps_get_size(allowed_.get()); ++i) {
    gst_structure_fixate_field_nearest_int(gst_caps_get_structure(allowed_.get(), i), "rate",
                                           Format{}.rate);
  }
}

bool OutputOffer::has_room_for(MixerOutput output) const {
  return gst::has_room_for(allowed_.get(), layout_of(output));
}

bool OutputOffer::surely_takes(MixerOutput output) const try {
  if (!has_room_for(output)) return false;
  const Layout layout = layout_of(output);
  if (layout.mask() != 0) return true;
  const Owned<GstCaps> downstream(gst_pad_peer_query_caps(pad_, nullptr));
  return choose_layout(downstream.get(), layout, layout) == layout;
} catch (const DesignError&) {
  return false;
}

std::optional<MixerOutput> OutputOffer::choose(MixerChoice wish,
                                               std::optional<MixerOutput> playing) const {
  for (const MixerOutput output : kOutputs) {
    if (wish != MixerChoice::kAuto && wish != as_choice(output)) continue;
    if (playing.value_or(output) == output ? has_room_for(output) : surely_takes(output))
      return output;
  }
  return std::nullopt;
}

Owned<GstCaps> OutputOffer::caps_for(MixerOutput output, const AudioCaps* now) const {
  const Layout layout = layout_of(output);
  Owned<GstCaps> caps = fix_output_caps(allowed_.get(), layout, now != nullptr ? *now : floats());
  state_content(caps.get(), layout);
  return caps;
}

}  // namespace soundstage::gst
