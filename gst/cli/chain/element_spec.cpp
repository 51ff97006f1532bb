#include "cli/chain/element_spec.h"

#include <gst/base/gstbasetransform.h>

#include <algorithm>

#include "base/settings/presets/library.h"
#include "base/settings/presets/refusal.h"
#include "base/settings/presets/values.h"
#include "cli/failure.h"
#include "cli/names.h"

namespace soundstage::cli {
namespace {

bool has(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::vector<std::string> filter_names() {
  std::vector<std::string> names;
  GList* features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), "soundstage");
  for (GList* each = features; each != nullptr; each = each->next) {
    const GType type = gst_element_factory_get_element_type(GST_ELEMENT_FACTORY(each->data));
    if (g_type_is_a(type, GST_TYPE_BASE_TRANSFORM)) names.emplace_back(GST_OBJECT_NAME(each->data));
  }
  gst_plugin_feature_list_free(features);
  std::sort(names.begin(), names.end());
  return names;
}

void apply(GstElement* element, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  if (equals == std::string::npos)
    throw Failure(Exit::kBadUsage, in_quotes(setting) + " is not PROPERTY=VALUE");
  std::string name = setting.substr(0, equals);
  std::replace(name.begin(), name.end(), '_', '-');
  const std::string typed = setting.substr(equals + 1);
  const std::vector<std::string> properties =
      gst::take_strings(gst_preset_get_property_names(GST_PRESET(element)));
  if (!has(properties, name)) fail_unknown("property", name, properties);

  GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name.c_str());
  try {
    gst::presets::Setting(spec, typed).apply_to(G_OBJECT(element));
  } catch (const gst::presets::Refusal& cause) {
    throw Failure(Exit::kBadUsage, cause.what());
  }
}

}  // namespace

gst::Owned<GstElement> ElementSpec::make() const {
  if (name == "stagemixer") {
    throw Failure(Exit::kBadUsage,
                  "stagemixer mixes several inputs, so it needs a pipeline of your own; this "
                  "command runs filters");
  }
  if (!has(filter_names(), name)) fail_unknown("filter element", name, filter_names());
  gst::Owned<GstElement> element(
      GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(name.c_str(), nullptr))));
  if (!preset.empty()) load_preset(element.get());
  for (const std::string& setting : settings) apply(element.get(), setting);
  return element;
}

void ElementSpec::load_preset(GstElement* element) const {
  const gst::presets::Library library(G_OBJECT(element));
  const std::set<std::string> names = library.names();
  if (!names.contains(library.spelling_of(preset))) {
    if (library.complaints().empty())
      fail_unknown(name + " preset", preset, {names.begin(), names.end()});
    throw Failure(Exit::kBadUsage, "cannot read the presets in " + library.complaints().front());
  }
  try {
    library.load(preset);
  } catch (const gst::presets::Refusal& cause) {
    throw Failure(Exit::kBadUsage,
                  "cannot load the preset " + in_quotes(preset) + ": " + cause.what());
  }
}

void ElementSpec::suggest(const std::string& property, const std::string& value) {
  settings.insert(settings.begin(), property + "=" + value);
}

bool ElementSpec::sets(const std::string& property) const {
  return std::any_of(settings.begin(), settings.end(),
                     [&](const std::string& each) { return each.starts_with(property + "="); });
}

std::string ElementSpec::value_of(const char* property) const {
  GValue value = G_VALUE_INIT;
  g_object_get_property(G_OBJECT(make().get()), property, &value);
  std::string written = gst::take_string(
      G_VALUE_HOLDS_STRING(&value) ? g_value_dup_string(&value) : gst_value_serialize(&value));
  g_value_unset(&value);
  return written;
}

std::string ElementSpec::text() const {
  std::string line = preset.empty() ? name : name + " @preset=" + preset;
  for (const std::string& setting : settings) line += " " + setting;
  return line;
}

}  // namespace soundstage::cli
