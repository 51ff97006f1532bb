#include "base/stream/negotiation.h"

#include <algorithm>
#include <bit>
#include <vector>

namespace soundstage::gst {
namespace {

using Entries = std::vector<const GstStructure*>;

/// A converter adds entries that take anything, after those of the sink behind it.
bool is_catch_all(const GstStructure* entry) {
  const GValue* channels = gst_structure_get_value(entry, "channels");
  if (channels == nullptr) return !gst_structure_has_field(entry, "channel-mask");
  return GST_VALUE_HOLDS_INT_RANGE(channels) && gst_value_get_int_range_min(channels) == 1 &&
         gst_value_get_int_range_max(channels) == G_MAXINT &&
         !gst_structure_has_field(entry, "channel-mask");
}

/// Empty if the sink takes anything.
Entries real_sink_entries(const GstCaps* downstream) {
  Entries entries;
  for (guint i = 0; i < gst_caps_get_size(downstream); ++i) {
    const GstStructure* entry = gst_caps_get_structure(downstream, i);
    if (gst_structure_has_name(entry, "audio/x-raw") && !is_catch_all(entry)) {
      entries.push_back(entry);
    }
  }
  return entries;
}

/// The ways in which caps may describe the layout.
Owned<GstCaps> caps_for(const Layout& layout) {
  if (layout.size() == 1) {
    return Owned<GstCaps>(gst_caps_new_simple("audio/x-raw", "channels", G_TYPE_INT, 1, nullptr));
  }
  Owned<GstCaps> caps(gst_caps_new_empty());
  const auto add = [&](guint64 mask) {
    gst_caps_append_structure(
        caps.get(),
        gst_structure_new("audio/x-raw", "channels", G_TYPE_INT, static_cast<int>(layout.size()),
                          "channel-mask", GST_TYPE_BITMASK, mask, nullptr));
  };
  add(layout.mask());
  if (layout.size() == 2 && layout.mask() == Layout::named("stereo").mask()) add(0);
  return caps;
}

bool takes(const Entries& sink, const Layout& layout) {
  const Owned<GstCaps> wanted = caps_for(layout);
  for (guint i = 0; i < gst_caps_get_size(wanted.get()); ++i) {
    for (const GstStructure* entry : sink) {
      if (gst_structure_can_intersect(entry, gst_caps_get_structure(wanted.get(), i))) return true;
    }
  }
  return false;
}

/// Everything worth asking the sink for, the likelier first.
std::vector<Layout> candidates(const Entries& sink, const Layout& usual, const Layout& input) {
  std::vector<Layout> layouts;
  const auto add_unpositioned = [&] {
    for (const GstStructure* entry : sink) {
      int channels = 0;
      if (gst_structure_get_int(entry, "channels", &channels) && channels <= kMaxChannels) {
        layouts.push_back(Layout::of_stream(channels, 0));
      }
    }
  };
  if (!usual.has_places()) add_unpositioned();
  for (const NamedLayout& named : kNamedLayouts) {
    layouts.push_back(Layout::from_mask(named.mask));
    if (layouts.back().name() == "7.1.4") break;  // the rarer ones must be asked for
  }
  for (const GstStructure* entry : sink) {
    if (const std::uint64_t mask = channel_mask(entry).value_or(0); mask != 0) {
      layouts.push_back(Layout::of_stream(std::popcount(mask), mask));
    }
  }
  if (input.has_places()) layouts.push_back(input);
  add_unpositioned();
  return layouts;
}

/// Narrows `caps` to the entries that allow the field to have that value, if there are any.
bool prefer(Owned<GstCaps>& caps, const char* field, const char* value) {
  const Owned<GstCaps> wish(
      gst_caps_new_simple("audio/x-raw", field, G_TYPE_STRING, value, nullptr));
  if (!gst_caps_can_intersect(caps.get(), wish.get())) return false;
  caps.reset(gst_caps_intersect_full(caps.get(), wish.get(), GST_CAPS_INTERSECT_FIRST));
  return true;
}

}  // namespace

Layout choose_layout(const GstCaps* downstream, const Layout& usual, const Layout& input,
                     std::size_t most) {
  const Entries sink = real_sink_entries(downstream);
  if (sink.empty() || takes(sink, usual)) return usual;

  std::vector<Layout> layouts = candidates(sink, usual, input);
  std::erase_if(layouts, [&sink](const Layout& layout) { return !takes(sink, layout); });
  if (layouts.empty()) {
    throw DesignError("downstream takes no layout of 1 to " + std::to_string(kMaxChannels) +
                      " channels; put audioconvert after this element");
  }
  // Without a mask, `usual` is a count of channels that the element has its own plans for.
  const auto worth = [&](const Layout& layout) {
    const std::size_t fit = kMaxChannels - (std::max(layout.size(), most) - most);
    return std::tuple(fit, usual.mask() == 0 && layout.size() == usual.size(),
                      input.size() > 2 && can_hold(layout, input), layout.size());
  };
  return *std::max_element(layouts.begin(), layouts.end(),
                           [&](const Layout& a, const Layout& b) { return worth(a) < worth(b); });
}

bool fixes_channel_count(const GstCaps* downstream) {
  int count = 0;
  for (const GstStructure* entry : real_sink_entries(downstream)) {
    int channels = 0;
    if (!gst_structure_get_int(entry, "channels", &channels))
      channels = std::popcount(channel_mask(entry).value_or(0));
    if (channels == 0 || (count != 0 && channels != count)) return false;
    count = channels;
  }
  return count != 0;
}

bool has_room_for(const GstCaps* caps, const Layout& layout) {
  return gst_caps_can_intersect(caps, caps_for(layout).get()) != FALSE;
}

std::optional<Layout> keep_stated_layout(const GstCaps* downstream, const Layout& stated) {
  const Entries sink = real_sink_entries(downstream);
  if (takes(sink, stated)) return stated;
  constexpr std::uint64_t kLfe = 1U << static_cast<int>(Role::kLfe);
  if ((stated.mask() & kLfe) != 0 && takes(sink, Layout::from_mask(stated.mask() & ~kLfe))) {
    return Layout::from_mask(stated.mask() & ~kLfe);
  }

  if (has_room_for(downstream, stated)) return stated;
  return std::nullopt;
}

Owned<GstCaps> fix_output_caps(GstCaps* allowed, const Layout& layout, const AudioCaps& like) {
  Owned<GstCaps> caps(
      gst_caps_intersect_full(caps_for(layout).get(), allowed, GST_CAPS_INTERSECT_FIRST));
  if (gst_caps_is_empty(caps.get())) {
    throw DesignError("downstream does not take " + layout.name() +
                      "; ask for a layout that it takes, or put audioconvert after this element");
  }
  prefer(caps, "layout", "interleaved");
  if (!prefer(caps, "format", like.info.finfo->name)) prefer(caps, "format", GST_AUDIO_NE(F32));
  return Owned<GstCaps>(gst_caps_fixate(caps.release()));
}

}  // namespace soundstage::gst
