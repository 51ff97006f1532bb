// soundstage status

#include <cmath>
#include <iostream>
#include <nlohmann/json.hpp>

#include "base/filter_type.h"
#include "base/settings/presets/library.h"
#include "base/settings/presets/values.h"
#include "cli/actions.h"
#include "cli/desktop/playing.h"
#include "cli/failure.h"

namespace soundstage::cli {
namespace {

using Json = nlohmann::ordered_json;
namespace presets = gst::presets;

/// Those that are not at their defaults.
Json settings_of(GObject* element) {
  const gst::Owned<GstElement> usual = desktop::make_autostage_element();
  Json settings = Json::object();
  for (GParamSpec* property : presets::preset_properties(element)) {
    const std::string spelt = presets::Setting(element, property).spelt();
    if (spelt == presets::Setting(G_OBJECT(usual.get()), property).spelt()) continue;
    const bool is_text = G_IS_PARAM_SPEC_STRING(property) || G_IS_PARAM_SPEC_ENUM(property);
    settings[property->name] =
        is_text ? Json(presets::unquoted_value(property, spelt)) : Json::parse(spelt);
  }
  return settings;
}

/// Returns the settings. Unless the service is at work, it works out how stereo would play.
Json complete(Playing& playing) {
  Json settings = Json::object();
  try {
    const gst::Owned<GstElement> stored = desktop::settings_for(playing.device);
    settings = settings_of(G_OBJECT(stored.get()));
    if (playing.served && (playing.programs != 0 || playing.device.name.empty())) return settings;
    const gst::SharedValues values = gst::take_values(stored.get());
    const desktop::DeviceEffect design =
        desktop::design_for(playing.device, *values, Layout::named("stereo"), Format{}.rate);
    playing.describe(design);
    playing.route = route_of(design);
    playing.problem = values->shortfall();
  } catch (const std::runtime_error& cause) {
    playing.problem = cause.what();
  }
  return settings;
}

Json or_null(const std::string& text) {
  return text.empty() ? Json() : Json(text);
}

std::string json_of(const Playing& playing, const Json& settings, const std::string& file) {
  const gst::Device& device = playing.device;
  const bool routed = !playing.route.empty();
  return Json{
             {"event", "status"},
             {"serving", playing.served},
             {"programs", playing.served ? Json(playing.programs) : Json()},
             {"device", or_null(device.name)},
             {"layout", or_null(device.layout ? device.layout->name() : "")},
             {"headphones", device.headphones},
             {"settings", settings},
             {"file", file},
             {"route", or_null(playing.route)},
             {"output", or_null(playing.output)},
             {"rate", routed ? Json(playing.rate) : Json()},
             {"latency_ms", routed ? Json(std::round(playing.latency_seconds * 1e4) / 10) : Json()},
             {"problem", or_null(playing.problem)}}
             .dump(-1, ' ', false, Json::error_handler_t::replace) +
         '\n';
}

std::string service_text(const Playing& playing) {
  if (!playing.served) return "not running; this is how stagesink plays stereo";
  if (playing.device.name.empty()) return "running; it waits for a device";
  if (playing.programs == 0) return "running; nothing plays, and this is how stereo would";
  return "running; " + std::to_string(playing.programs) +
         (playing.programs == 1 ? " program plays" : " programs play");
}

std::string device_text(const gst::Device& device) {
  if (!device.layout)
    return (device.name.empty() ? "unknown" : device.name) + " (" + device.why_unknown + ")";
  return device.name + " (" + device.layout->name() + (device.headphones ? ", headphones)" : ")");
}

std::string text_of(const Playing& playing, const Json& settings, const std::string& file) {
  std::string words;
  for (const auto& [name, value] : settings.items()) {
    std::string typed = value.is_string() ? value.get<std::string>() : value.dump();
    if (typed.find(' ') != typed.npos) typed = gst::take_string(g_shell_quote(typed.c_str()));
    words.append(" ").append(name).append("=").append(typed);
  }
  std::string text =
      "service:  " + service_text(playing) + "\ndevice:   " + device_text(playing.device) +
      "\nsettings:" + (words.empty() ? " the defaults" : words) + "\nfile:     " + file + '\n';
  if (!playing.route.empty()) {
    text += gst::take_string(g_strdup_printf("route:    %s, to %s\nlatency:  %.1f ms at %d Hz\n",
                                             playing.route.c_str(), playing.output.c_str(),
                                             1000 * playing.latency_seconds, playing.rate));
  }
  return playing.problem.empty() ? text : text + "problem:  " + playing.problem + '\n';
}

}  // namespace

void print_status(const Arguments& arguments) {
  Playing playing = Playing::now();
  const Json settings = complete(playing);
  const std::string file = presets::users_file(G_OBJECT(desktop::make_autostage_element().get()));
  if (!(std::cout << (arguments.json ? json_of : text_of)(playing, settings, file) << std::flush))
    fail_writing("-", g_strerror(errno));
}

}  // namespace soundstage::cli
