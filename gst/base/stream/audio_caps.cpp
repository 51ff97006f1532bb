#include "base/stream/audio_caps.h"

#include <soundstage/processor.h>

#include <algorithm>
#include <array>
#include <string_view>

namespace soundstage::gst {
namespace {

/// A field of the caps, and its values in the order of an enum.
template <class Enum>
struct CapsField {
  const char* name;
  std::array<const char*, 4> values;

  std::optional<Enum> read(const GstCaps* caps) const {
    const char* text = gst_structure_get_string(gst_caps_get_structure(caps, 0), name);
    if (text == nullptr) return std::nullopt;
    const auto found = std::find(values.begin(), values.end(), std::string_view(text));
    if (found == values.end()) {
      throw DesignError(std::string(name) + " in the caps is \"" + text + "\", but must be " +
                        values[1] + ", " + values[2] + " or " + values[3]);
    }
    return static_cast<Enum>(found - values.begin());
  }

  void write(GstCaps* caps, Enum value) const {
    gst_caps_set_simple(caps, name, G_TYPE_STRING, values.at(static_cast<std::size_t>(value)),
                        nullptr);
  }
};

constexpr CapsField<Content> kContent{"soundstage-content", {"auto", "channels", "ambix", "fuma"}};
constexpr const char* kMatrixSurround = "soundstage-matrix-surround";
constexpr CapsField<Heard> kHeard{"soundstage-heard", {"nothing", "feeds", "field", "full-range"}};

}  // namespace

AudioCaps AudioCaps::read(const GstCaps* caps) {
  const Owned<GstCaps> unpositioned(gst_caps_copy(caps));
  gst_caps_set_simple(unpositioned.get(), "channel-mask", GST_TYPE_BITMASK, guint64{0}, nullptr);
  AudioCaps result;
  if (!gst_audio_info_from_caps(&result.info, unpositioned.get())) {
    throw DesignError("the caps " + take_string(gst_caps_to_string(caps)) +
                      " lack a format, layout, rate or channel count");
  }
  const std::uint64_t mask = channel_mask(gst_caps_get_structure(caps, 0)).value_or(0);
  result.layout = Layout::of_stream(result.info.channels, mask);
  result.has_mask = mask != 0;
  result.heard = kHeard.read(caps);
  gboolean encoded = FALSE;
  gst_structure_get_boolean(gst_caps_get_structure(caps, 0), kMatrixSurround, &encoded);
  result.matrix_surround = encoded != FALSE && result.channels() == 2;
  // Only a converter that has remixed gives a mask to channels that had none.
  const Content content = kContent.read(caps).value_or(Content::kAuto);
  if (!result.layout.has_places()) result.layout = Layout::unpositioned(result.channels(), content);
  if (content == Content::kChannels) result.heard = Heard::kFeeds;
  result.caps.reset(gst_caps_copy(caps), Unref{});
  return result;
}

Layout AudioCaps::at(const std::string& positions) const {
  if (positions.empty()) return layout;
  return (has_mask ? layout : Layout::unpositioned(channels())).moved_to(positions);
}

void state_content(GstCaps* caps, const Layout& layout) {
  const bool looks_doubtful = is_in_doubt(Layout::of_stream(layout.size(), layout.mask()));
  if (layout.is_field() || (layout.content() == Content::kChannels && looks_doubtful))
    kContent.write(caps, layout.content());
}

void state_heard(GstCaps* caps, Heard heard) {
  kHeard.write(caps, heard);
}

void state_matrix_surround(GstCaps* caps) {
  gst_caps_set_simple(caps, kMatrixSurround, G_TYPE_BOOLEAN, TRUE, nullptr);
}

Owned<GstCaps> supported_caps() {
  Owned<GstCaps> caps(gst_caps_from_string(
      "audio/x-raw, layout = { interleaved, non-interleaved }, format = { " GST_AUDIO_NE(
          F32) ", "                                                            //
      GST_AUDIO_NE(F64) ", " GST_AUDIO_NE(S32) ", " GST_AUDIO_NE(S24_32) ", "  //
      GST_AUDIO_NE(S24) ", " GST_AUDIO_NE(S16) ", " GST_AUDIO_OE(F32) ", "     //
      GST_AUDIO_OE(F64) ", " GST_AUDIO_OE(S32) ", " GST_AUDIO_OE(S24_32) ", "  //
      GST_AUDIO_OE(S24) ", " GST_AUDIO_OE(S16) ", S8, U8 }"));
  gst_caps_set_simple(caps.get(), "rate", GST_TYPE_INT_RANGE, kMinRate, kMaxRate, "channels",
                      GST_TYPE_INT_RANGE, 1, kMaxChannels, nullptr);
  return caps;
}

Owned<GstCaps> supported_at_rates_of(const GstCaps* caps) {
  if (gst_caps_is_any(caps)) return supported_caps();
  Owned<GstCaps> rates(gst_caps_new_empty());
  for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
    const GstStructure* entry = gst_caps_get_structure(caps, i);
    if (!gst_structure_has_name(entry, "audio/x-raw")) continue;
    GstStructure* only_rate = gst_structure_new_empty("audio/x-raw");
    if (const GValue* rate = gst_structure_get_value(entry, "rate")) {
      gst_structure_set_value(only_rate, "rate", rate);
    }
    rates.reset(gst_caps_merge_structure(rates.release(), only_rate));
  }
  return Owned<GstCaps>(
      gst_caps_intersect_full(supported_caps().get(), rates.get(), GST_CAPS_INTERSECT_FIRST));
}

Owned<GstCaps> allowed_output(GstPad* source, const AudioCaps& input) {
  return Owned<GstCaps>(
      gst_pad_peer_query_caps(source, supported_at_rates_of(input.caps.get()).get()));
}

std::optional<std::uint64_t> channel_mask(const GstStructure* structure) {
  const GValue* mask = gst_structure_get_value(structure, "channel-mask");
  if (mask == nullptr || !GST_VALUE_HOLDS_BITMASK(mask)) return std::nullopt;
  return gst_value_get_bitmask(mask);
}

}  // namespace soundstage::gst
