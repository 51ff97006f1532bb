#include "base/presets.h"

#include <array>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "base/handles.h"

namespace soundstage::gst {
namespace {

struct PresetFile {
  std::string_view type_name;
  const char* text;
};

constexpr PresetFile kPresetFiles[] = {
#include "preset_files.inc"
};

/// The compiled-in presets of one element; none if it has no file.
Owned<GKeyFile> built_in(GstPreset* element) {
  Owned<GKeyFile> file(g_key_file_new());
  for (const PresetFile& each : kPresetFiles) {
    if (each.type_name != G_OBJECT_TYPE_NAME(element)) continue;
    g_key_file_load_from_data(file.get(), each.text, static_cast<gsize>(-1), G_KEY_FILE_NONE,
                              nullptr);
  }
  g_key_file_remove_group(file.get(), "_presets_", nullptr);
  return file;
}

const GstPresetInterface& stock() {
  return *static_cast<GstPresetInterface*>(g_type_default_interface_peek(GST_TYPE_PRESET));
}

std::set<std::string> take_set(gchar** names) {
  const std::vector<std::string> list = take_strings(names);
  return {list.begin(), list.end()};
}

gchar** to_vector(const std::set<std::string>& names) {
  gchar** const vector = g_new0(gchar*, names.size() + 1);
  gchar** next = vector;
  for (const std::string& name : names) *next++ = g_strdup(name.c_str());
  return vector;
}

bool is_stored(GstPreset* element, const char* name) {
  return take_set(stock().get_preset_names(element)).contains(name);
}

gchar** preset_names(GstPreset* element) {
  std::set<std::string> names = take_set(stock().get_preset_names(element));
  names.merge(take_set(g_key_file_get_groups(built_in(element).get(), nullptr)));
  return to_vector(names);
}

/// Without those of the base classes: a preset must not rename the element that loads it.
gchar** property_names(GstPreset* element) {
  std::set<std::string> names = take_set(stock().get_property_names(element));
  std::erase_if(names, [element](const std::string& name) {
    const GParamSpec* spec =
        g_object_class_find_property(G_OBJECT_GET_CLASS(element), name.c_str());
    return spec->owner_type != G_OBJECT_TYPE(element);
  });
  return to_vector(names);
}

// GStreamer escapes text twice when it saves a preset and only once when it loads it, which mangles
// every comma and space. So each text is also stored percent-encoded, as a meta entry.

std::set<std::string> text_properties(GstPreset* element) {
  std::set<std::string> names = take_set(property_names(element));
  std::erase_if(names, [element](const std::string& name) {
    return !G_IS_PARAM_SPEC_STRING(
        g_object_class_find_property(G_OBJECT_GET_CLASS(element), name.c_str()));
  });
  return names;
}

gboolean save_preset(GstPreset* element, const gchar* name) {
  bool saved = stock().save_preset(element, name) != FALSE;
  for (const std::string& property : text_properties(element)) {
    gchar* text = nullptr;
    g_object_get(element, property.c_str(), &text, nullptr);
    const Owned<gchar> encoded(g_uri_escape_string(take_string(text).c_str(), ",:/", FALSE));
    saved = saved && stock().set_meta(element, name, property.c_str(), encoded.get());
  }
  return saved;
}

gboolean load_stored(GstPreset* element, const gchar* name) {
  if (!stock().load_preset(element, name)) return FALSE;
  for (const std::string& property : text_properties(element)) {
    gchar* encoded = nullptr;
    stock().get_meta(element, name, property.c_str(), &encoded);
    const Owned<gchar> text(g_uri_unescape_string(Owned<gchar>(encoded).get(), nullptr));
    if (text) g_object_set(element, property.c_str(), text.get(), nullptr);
  }
  return TRUE;
}

gboolean load_preset(GstPreset* element, const gchar* name) {
  if (is_stored(element, name)) return load_stored(element, name);
  const Owned<GKeyFile> file = built_in(element);
  for (const std::string& property : take_set(property_names(element))) {
    const Owned<gchar> value(g_key_file_get_string(file.get(), name, property.c_str(), nullptr));
    if (value) gst_util_set_object_arg(G_OBJECT(element), property.c_str(), value.get());
  }
  return g_key_file_has_group(file.get(), name);
}

gboolean get_meta(GstPreset* element, const gchar* name, const gchar* tag, gchar** value) {
  if (is_stored(element, name)) return stock().get_meta(element, name, tag, value);
  const std::string key = std::string("_meta/") + tag;
  *value = g_key_file_get_string(built_in(element).get(), name, key.c_str(), nullptr);
  return *value != nullptr;
}

}  // namespace

void add_presets(GType type) {
  const GInterfaceInfo info{[](gpointer vtable, gpointer /*data*/) {
                              auto* presets = static_cast<GstPresetInterface*>(vtable);
                              presets->get_preset_names = preset_names;
                              presets->get_property_names = property_names;
                              presets->save_preset = save_preset;
                              presets->load_preset = load_preset;
                              presets->get_meta = get_meta;
                            },
                            nullptr, nullptr};
  g_type_add_interface_static(type, GST_TYPE_PRESET, &info);
}

}  // namespace soundstage::gst
