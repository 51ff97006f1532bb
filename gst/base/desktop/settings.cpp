#include "base/desktop/settings.h"

#include <sys/stat.h>

#include <utility>

#include "base/settings/presets/library.h"
#include "base/settings/presets/refusal.h"
#include "base/settings/presets/values.h"

namespace soundstage::gst::desktop {
namespace {

std::string listening_of(GObject* element) {
  GParamSpec* const listen = g_object_class_find_property(G_OBJECT_GET_CLASS(element), "listen");
  return presets::Setting(element, listen).spelt();
}

}  // namespace

std::string preset_for(const std::string& device) {
  return device.empty() ? "desktop" : "desktop " + device;
}

Owned<GstElement> make_autostage_element() {
  return Owned<GstElement>(
      GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make("autostage", nullptr))));
}

Owned<GstElement> settings_for(const Device& device, const std::optional<std::string>& edited) {
  Owned<GstElement> element = make_autostage_element();
  GObject* const object = G_OBJECT(element.get());
  presets::Library library(object);
  if (!library.complaints().empty()) throw presets::Refusal(library.complaints().front());
  if (edited) library.replace_users_file({object, presets::users_file(object), *edited});
  const auto load = [&library, names = library.names()](const std::string& name) {
    if (names.contains(library.spelling_of(preset_for(name)))) library.load(preset_for(name));
  };
  load("");
  if (!device.name.empty()) load(device.name);

  if (listening_of(object) == "auto" && device.is_on_both_ears()) {
    gst_util_set_object_arg(object, "listen", "headphones");
    // Of a correction, only what has been stored for headphones is meant for them.
    g_object_set(object, "positions", "", "cutoffs", "", "speaker-eq", "", nullptr);
  }
  if (listening_of(object) == "headphones") {
    load(kAnyHeadphones);
    if (!device.name.empty()) load(device.name);
  }
  return element;
}

DeviceEffect design_for(const Device& device, const FilterValues& values, const Layout& input,
                        int rate) {
  const Fitting fitting(values, device.is_on_both_ears());
  const std::optional<Layout> requested = fitting.common.requested_layout();
  Layout output = requested.value_or(device.loudspeakers());
  if (!fitting.common.positions.empty()) output = output.moved_to(fitting.common.positions);
  const Format format = read_channels({rate, input, output}, fitting.model->intake()).format;
  return {fitting.build(format, /*for_device=*/!requested), format};
}

SettingsWatch::SettingsWatch()
    : path_(presets::users_file(G_OBJECT(make_autostage_element().get()))) {}

bool SettingsWatch::has_news(const Device& device) {
  struct stat file {};
  stat(path_.c_str(), &file);  // one that is missing has a stamp of zeros
  const decltype(stamp_) stamp{static_cast<std::int64_t>(file.st_ino), file.st_size,
                               file.st_ctim.tv_sec, file.st_ctim.tv_nsec};
  const bool edited = std::exchange(stamp_, stamp) != stamp;
  return std::exchange(device_, device) != device || edited;
}

}  // namespace soundstage::gst::desktop
