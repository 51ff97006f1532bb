// soundstage set

#include <algorithm>
#include <filesystem>
#include <set>

#include "base/desktop/service.h"
#include "base/filter_type.h"
#include "base/settings/presets/library.h"
#include "base/settings/presets/refusal.h"
#include "cli/actions.h"
#include "cli/desktop/playing.h"
#include "cli/failure.h"
#include "cli/names.h"

namespace soundstage::cli {
namespace {

namespace presets = gst::presets;
using Properties = std::set<GParamSpec*>;

GParamSpec* property_named(GObject* element, std::string name) {
  std::ranges::replace(name, '_', '-');
  std::vector<std::string> known;
  for (GParamSpec* property : presets::preset_properties(element)) {
    if (known.emplace_back(property->name) == name) return property;
  }
  fail_unknown("property", name, known);
}

/// Those that the words and the preset give a value. The others are not stored, so that the
/// settings for all devices show through those for one.
Properties properties_in(const ElementSpec& spec) {
  const gst::Owned<GstElement> element = desktop::make_autostage_element();
  GObject* const object = G_OBJECT(element.get());
  Properties properties;
  for (const std::string& word : spec.settings)
    properties.insert(property_named(object, word.substr(0, word.find('='))));
  if (spec.preset.empty()) return properties;
  const auto note = +[](GObject*, GParamSpec* property, Properties* all) { all->insert(property); };
  g_signal_connect(object, "notify", G_CALLBACK(note), &properties);
  presets::Library(object).load(spec.preset);
  return properties;
}

/// The programs that read them run in other folders. A shell leaves the ~ of eq-file=~/… alone.
void make_paths_absolute(GObject* element) {
  for (const char* property : {"sofa", "hesuvi", "eq-file"}) {
    gchar* typed = nullptr;
    g_object_get(element, property, &typed, nullptr);
    std::string path = gst::take_string(typed);
    if (path.starts_with("~/")) path.replace(0, 1, g_get_home_dir());
    if (!path.empty())
      g_object_set(element, property, std::filesystem::absolute(path).c_str(), nullptr);
  }
}

/// Has no layout if the device is not there to be asked.
gst::Device device_named(const std::string& name) {
  if (name == desktop::kAnyHeadphones) return {Layout::named("stereo"), true, "", ""};
  if (name == desktop::kServedSink) {
    throw Failure(Exit::kBadUsage,
                  "soundstage is the service's own sink; name the device that status shows");
  }
  gst::Device device = Playing::now().device;
  if (name.empty() || name == device.name) return device;
  device = ask_about(name);
  if (device.name.empty()) device.name = name;
  return device;
}

/// Throws DesignError unless the values work on that device, or on any if it is unknown.
void try_out(const gst::FilterValues& values, gst::Device device) {
  const auto design = [&] {
    for (const char* input : {"stereo", "7.1"})
      desktop::design_for(device, values, Layout::named(input), Format{}.rate);
  };
  if (device.layout) return design();
  std::exception_ptr for_stereo;
  for (const char* layout : {"stereo", "2.1", "quad", "5.0", "5.1", "5.1-side", "7.1", "7.1.4"}) {
    device.layout = Layout::named(layout);
    try {
      return design();
    } catch (const DesignError&) {
      if (!for_stereo) for_stereo = std::current_exception();
    }
  }
  std::rethrow_exception(for_stereo);
}

void reset(const Arguments& arguments) {
  const ElementSpec& spec = arguments.recipes[0].elements[0];
  const auto has_value = [](const std::string& word) { return word.find('=') != word.npos; };
  if (!spec.preset.empty() || std::ranges::any_of(spec.settings, has_value))
    throw Failure(Exit::kBadUsage, "--reset takes only the names of properties");
  const Properties properties = properties_in(spec);
  const std::string preset = desktop::preset_for(arguments.device);
  presets::edit_users_file(G_OBJECT(desktop::make_autostage_element().get()),
                           [&](presets::PresetFile& file) {
                             for (const GParamSpec* each : properties) file.remove(preset, each);
                             if (properties.empty()) file.remove(preset);
                           });
}

void store(const Arguments& arguments, Reporter& reporter) {
  const ElementSpec& spec = arguments.recipes[0].elements[0];
  if (spec.settings.empty() && spec.preset.empty())
    throw Failure(Exit::kBadUsage, "set needs PROPERTY=VALUE, such as night=1; --help tells more");
  const gst::Owned<GstElement> element = spec.make();
  make_paths_absolute(G_OBJECT(element.get()));
  const gst::Device device = device_named(arguments.device);
  // On a device that sets them aside, the values would go untried.
  if (arguments.device.empty() && device.is_on_both_ears())
    try_out(*gst::take_values(element.get()), gst::Device::unknown(""));

  const Properties properties = properties_in(spec);
  gst::SharedValues values;
  presets::edit_users_file(G_OBJECT(element.get()), [&](presets::PresetFile& file) {
    for (GParamSpec* each : presets::preset_properties(G_OBJECT(element.get()))) {
      if (properties.contains(each)) file.save(desktop::preset_for(arguments.device), each);
    }
    values = gst::take_values(desktop::settings_for(device, file.text()).get());
    try_out(*values, device);
  });

  if (!arguments.device.empty() && !device.layout) {
    reporter.warn({Concern::kSettings, "stored for " + in_quotes(arguments.device) +
                                           ", which cannot be asked now: " + device.why_unknown});
  }
  if (const std::string shortfall = values->shortfall(); !shortfall.empty())
    reporter.warn({Concern::kSettings, shortfall});
}

}  // namespace

void store_settings(const Arguments& arguments, Reporter& reporter) try {
  if (arguments.recipes.size() > 1 || arguments.recipes[0].elements.size() > 1)
    throw Failure(Exit::kBadUsage, "set takes the properties of autostage, and no other element");
  arguments.reset ? reset(arguments) : store(arguments, reporter);
} catch (const DesignError& cause) {
  throw Failure(Exit::kBadUsage, std::string(cause.what()) + ". Nothing has changed");
} catch (const presets::Refusal& cause) {
  throw Failure(Exit::kFailedWrite, std::string("cannot store the settings: ") + cause.what());
}

}  // namespace soundstage::cli
