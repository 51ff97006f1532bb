// describe-interface PLUGIN: prints its elements, pads, properties and types, laid out as
// GStreamer's own gst_plugins_cache.json is. Debian does not ship the program that writes those.
// What differs between builds, such as the licence, is left out.

#include <array>
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>
#include <span>

#include "base/handles.h"

namespace soundstage::gst {
namespace {

using Json = nlohmann::json;

template <class Spec>
void add_range(const GParamSpec* spec, Json& property) {
  const auto spelt = [](auto number) {
    if constexpr (std::is_integral_v<decltype(number)>)
      return std::to_string(number);
    else
      return take_string(g_strdup_printf("%g", number));
  };
  const auto* range = reinterpret_cast<const Spec*>(spec);
  property["default"] = spelt(range->default_value);
  property["min"] = spelt(range->minimum);
  property["max"] = spelt(range->maximum);
}

void add_values(GParamSpec* spec, Json& property) {
  if (G_IS_PARAM_SPEC_DOUBLE(spec)) return add_range<GParamSpecDouble>(spec, property);
  if (G_IS_PARAM_SPEC_INT(spec)) return add_range<GParamSpecInt>(spec, property);
  if (G_IS_PARAM_SPEC_INT64(spec)) return add_range<GParamSpecInt64>(spec, property);
  if (G_IS_PARAM_SPEC_UINT64(spec)) return add_range<GParamSpecUInt64>(spec, property);
  const GValue* usual = g_param_spec_get_default_value(spec);
  if (G_VALUE_HOLDS_STRING(usual)) {
    const gchar* text = g_value_get_string(usual);
    property["default"] = text != nullptr ? text : "NULL";
  } else if (G_VALUE_HOLDS_ENUM(usual)) {
    const GEnumValue* choice =
        g_enum_get_value(G_PARAM_SPEC_ENUM(spec)->enum_class, g_value_get_enum(usual));
    property["default"] =
        take_string(g_strdup_printf("%s (%d)", choice->value_nick, choice->value));
  } else {
    property["default"] = take_string(gst_value_serialize(usual));
  }
}

std::string spelt_caps(const GstCaps* caps) {
  std::string text;
  for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
    const GstStructure* structure = gst_caps_get_structure(caps, i);
    text.append(gst_structure_get_name(structure)).append(":\n");
    for (gint field = 0; field < gst_structure_n_fields(structure); ++field) {
      const gchar* name = gst_structure_nth_field_name(structure, field);
      const Owned<gchar> value(gst_value_serialize(gst_structure_get_value(structure, name)));
      text += take_string(g_strdup_printf("%15s: %s\n", name, value.get()));
    }
  }
  return text;
}

class Description {
 public:
  Json of_plugin(GstPlugin* plugin) {
    const gchar* name = gst_plugin_get_name(plugin);
    Json elements;
    GList* features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), name);
    for (const GList* each = features; each != nullptr; each = each->next)
      elements[GST_OBJECT_NAME(each->data)] = of_element(GST_ELEMENT_FACTORY(each->data));
    gst_plugin_feature_list_free(features);
    return {{name,
             {{"description", gst_plugin_get_description(plugin)},
              {"elements", elements},
              {"other-types", other_types_},
              {"package", gst_plugin_get_package(plugin)},
              {"source", gst_plugin_get_source(plugin)}}}};
  }

 private:
  Json of_element(GstElementFactory* factory) {
    const GType type = gst_element_factory_get_element_type(factory);
    Json element = of_object(type);
    const guint rank = gst_plugin_feature_get_rank(GST_PLUGIN_FEATURE(factory));
    element["rank"] = rank == GST_RANK_NONE ? "none" : std::to_string(rank);
    for (const std::string& key : take_strings(gst_element_factory_get_metadata_keys(factory)))
      element[key] = gst_element_factory_get_metadata(factory, key.c_str());
    auto* element_class = GST_ELEMENT_CLASS(g_type_class_peek(type));
    for (const GList* each = gst_element_class_get_pad_template_list(element_class);
         each != nullptr; each = each->next) {
      const GstPadTemplate* pad = GST_PAD_TEMPLATE(each->data);
      element["pad-templates"][pad->name_template] = of_pad(pad);
    }
    return element;
  }

  Json of_pad(const GstPadTemplate* pad) {
    constexpr std::array kPresences{"always", "sometimes", "request"};
    Json described{{"caps", spelt_caps(pad->caps)},
                   {"direction", pad->direction == GST_PAD_SRC ? "src" : "sink"},
                   {"presence", kPresences.at(pad->presence)}};
    const GType type = pad->ABI.abi.gtype;
    if (type != G_TYPE_NONE && type != GST_TYPE_PAD) described["type"] = name_of(type);
    return described;
  }

  Json of_object(GType type) {
    Json object;
    for (GType each = type; each != 0; each = g_type_parent(each))
      object["hierarchy"].push_back(g_type_name(each));
    guint count = 0;
    GType* interfaces = g_type_interfaces(type, &count);
    for (const GType each : std::span(interfaces, count))
      object["interfaces"].push_back(g_type_name(each));
    g_free(interfaces);
    GParamSpec** specs =
        g_object_class_list_properties(G_OBJECT_CLASS(g_type_class_ref(type)), &count);
    for (GParamSpec* spec : std::span(specs, count)) {
      if (spec->owner_type == type) object["properties"][spec->name] = of_property(spec);
    }
    g_free(specs);
    return object;
  }

  Json of_property(GParamSpec* spec) {
    const auto has = [spec](int flag) { return (spec->flags & flag) != 0; };
    Json property{{"blurb", g_param_spec_get_blurb(spec)},
                  {"controllable", has(GST_PARAM_CONTROLLABLE)},
                  {"mutable", has(GST_PARAM_MUTABLE_PLAYING)  ? "playing"
                              : has(GST_PARAM_MUTABLE_PAUSED) ? "paused"
                              : has(GST_PARAM_MUTABLE_READY)  ? "ready"
                                                              : "null"},
                  {"readable", has(G_PARAM_READABLE)},
                  {"type", name_of(spec->value_type)},
                  {"writable", has(G_PARAM_WRITABLE)}};
    add_values(spec, property);
    return property;
  }

  static Json of_enum(GType type) {
    Json values;
    const auto* choices = static_cast<const GEnumClass*>(g_type_class_ref(type));
    for (const GEnumValue& each : std::span(choices->values, choices->n_values)) {
      values.push_back({{"desc", each.value_name},
                        {"name", each.value_nick},
                        {"value", std::to_string(each.value)}});
    }
    return {{"values", values}};
  }

  /// One that the plugin has marked as its own is described among the other types.
  const char* name_of(GType type) {
    if (gst_type_is_plugin_api(type, nullptr)) {
      Json described = G_TYPE_IS_ENUM(type) ? of_enum(type) : of_object(type);
      described["kind"] = G_TYPE_IS_ENUM(type) ? "enum" : "object";
      other_types_[g_type_name(type)] = described;
    }
    return g_type_name(type);
  }

  std::map<std::string, Json> other_types_;
};

}  // namespace
}  // namespace soundstage::gst

int main(int argc, char** argv) try {
  using namespace soundstage::gst;
  g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);  // so that no other copy is found
  gst_init(nullptr, nullptr);
  if (argc != 2) throw std::runtime_error("name the plugin's file");
  g_autoptr(GError) error = nullptr;
  const Owned<GstPlugin> plugin(gst_plugin_load_file(argv[1], &error));
  if (!plugin) throw std::runtime_error(error->message);
  std::cout << Description().of_plugin(plugin.get()).dump(2) << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << "describe-interface: " << error.what() << '\n';
  return 1;
}
