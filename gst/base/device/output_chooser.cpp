#include "base/device/output_chooser.h"

#include <algorithm>
#include <utility>

#include "base/debug.h"
#include "base/desktop/service.h"
#include "base/device/sinks.h"
#include "base/stream/negotiation.h"

namespace soundstage::gst {
namespace {

/// Whether the device could change the outcome. Any device plays stereo properly; a sound field,
/// or feeds for loudspeakers that the user has placed, must stay as they are.
bool depends_on_device(const OutputWish& wish) {
  const Layout& usual = wish.usual;
  return usual.mask() != 0 && (wish.fills_device || usual.size() > 2);
}

Owned<GstCaps> caps_of(GstElement* sink) {
  const Owned<GstPad> pad(gst_element_get_static_pad(sink, "sink"));
  // A query of pulsesink would wait for its server.
  const bool asked = pad && factory_name(sink) != "pulsesink";
  return Owned<GstCaps>(asked ? gst_pad_query_caps(pad.get(), nullptr) : gst_caps_new_any());
}

/// Such a sink may have no loudspeakers for the rest, whether it remixes or has spare sockets.
bool takes_more_than_stereo(GstElement* sink) {
  const Owned<GstCaps> more(
      gst_caps_new_simple("audio/x-raw", "channels", GST_TYPE_INT_RANGE, 3, G_MAXINT, nullptr));
  return gst_caps_can_intersect(caps_of(sink).get(), more.get()) != FALSE;
}

/// Whether the application has fixed the count of channels, and not a card that takes only one.
bool count_is_asked_for(GstPad* source, const GstCaps* downstream) {
  if (!fixes_channel_count(downstream)) return false;
  const std::vector<Owned<GstElement>> sinks = device_sinks_after(source);
  return std::none_of(sinks.begin(), sinks.end(), [](const Owned<GstElement>& sink) {
    return fixes_channel_count(caps_of(sink.get()).get());
  });
}

/// The service's sink is no room. The service fits the sound to the real one, so an autostage ahead
/// of it keeps the input's channels.
std::optional<Layout> layout_left_to_service(GstElement* element, const Device& device,
                                             const Layout& input) {
  if (device.name != desktop::kServedSink || factory_name(element) != "autostage") return {};
  if (input.size() == 1) return Layout::named("stereo");
  if (input.has_places() && can_hold(device.loudspeakers(), input)) return input;
  return {};
}

}  // namespace

Layout OutputChooser::choose(const OutputWish& wish) {
  const Owned<GstCaps> downstream(gst_pad_peer_query_caps(source_, nullptr));
  followed_device_ = false;
  if (wish.stated) {
    if (const auto kept = keep_stated_layout(downstream.get(), wish.usual)) return *kept;
  }
  const std::optional<Device> found =
      depends_on_device(wish) && !count_is_asked_for(source_, downstream.get()) ? device()
                                                                                : std::nullopt;
  if (!found) return choose_layout(downstream.get(), wish.usual, wish.input);

  followed_device_ = true;
  const Layout room =
      layout_left_to_service(element_, *found, wish.input).value_or(loudspeakers_of(*found));
  const bool usual_fits = wish.usual.size() <= room.size() && can_hold(room, wish.usual);
  const Layout& wanted = usual_fits && !wish.fills_device ? wish.usual : room;
  const Layout taken = choose_layout(downstream.get(), wanted, wish.input, room.size());
  // If the card insists on more channels than it has loudspeakers, a converter can add them.
  return taken.size() > room.size() && has_room_for(downstream.get(), wanted) ? wanted : taken;
}

std::optional<Device> OutputChooser::device() {
  std::vector<std::unique_ptr<DeviceWatch>> earlier = std::exchange(watches_, {});
  for (Owned<GstElement>& sink : device_sinks_after(source_)) {
    const auto known = std::find_if(earlier.begin(), earlier.end(), [&sink](const auto& watch) {
      return watch && watch->watches(sink.get());
    });
    if (known != earlier.end()) {
      watches_.push_back(std::move(*known));
    } else if (takes_more_than_stereo(sink.get())) {
      watches_.push_back(std::make_unique<DeviceWatch>(
          std::move(sink), [pad = source_] { gst_pad_mark_reconfigure(pad); }));
    }
  }

  const auto size = [](const Device& each) { return each.layout ? each.layout->size() : 0; };
  std::optional<Device> smallest;
  for (const auto& watch : watches_) {
    if (Device each = watch->device(); !smallest || size(each) < size(*smallest))
      smallest = std::move(each);
  }
  return smallest;
}

void OutputChooser::stop() {
  watches_.clear();
  warned_ = false;
}

Layout OutputChooser::loudspeakers_of(const Device& device) {
  if (device.layout) {
    GST_INFO_OBJECT(element_, "the sound device has %s%s", device.layout->name().c_str(),
                    device.headphones ? ", on headphones" : "");
  } else if (!std::exchange(warned_, true)) {
    GST_ELEMENT_WARNING(element_, RESOURCE, SETTINGS,
                        ("cannot tell which loudspeakers the sound device has (%s), so the output "
                         "is stereo; set speakers to choose a layout",
                         device.why_unknown.c_str()),
                        (nullptr));
  }
  return device.loudspeakers();
}

}  // namespace soundstage::gst
