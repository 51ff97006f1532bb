// GStreamer's own implementation of GstPreset mangles text, reads a bad number as 0, and saves over
// a file that it could not read. So none of it is used.

#include "base/settings/presets.h"

#include <string>

#include "base/debug.h"
#include "base/handles.h"
#include "base/settings/presets/library.h"
#include "base/settings/presets/refusal.h"

namespace soundstage::gst {
namespace {

using presets::Library;
using presets::PresetFile;
using presets::Refusal;

void warn(GstPreset* element, const std::string& text) {
  const Owned<gchar> valid(g_utf8_make_valid(text.c_str(), -1));
  GST_ELEMENT_WARNING(element, RESOURCE, SETTINGS, ("%s", valid.get()), (nullptr));
}

/// Turns a refusal into a warning: "cannot `verb` the preset ...".
gboolean attempt(GstPreset* element, const std::string& verb, const gchar* name,
                 const std::function<void()>& action) {
  try {
    action();
    return TRUE;
  } catch (const Refusal& cause) {
    warn(element, "cannot " + verb + " the preset " + in_quotes(name) + ": " + cause.what());
    return FALSE;
  }
}

gboolean edit(GstPreset* element, const std::string& verb, const gchar* name,
              const std::function<void(PresetFile&)>& change) {
  return attempt(element, verb, name, [&] { presets::edit_users_file(G_OBJECT(element), change); });
}

Library open_library(GstPreset* element) {
  Library library(G_OBJECT(element));
  for (const std::string& complaint : library.complaints())
    warn(element, "cannot read the presets in " + complaint);
  return library;
}

[[noreturn]] void refuse_as_not_the_users(GstPreset* element, const gchar* name) {
  throw Refusal(Library(G_OBJECT(element)).names().contains(name)
                    ? "it is built in or installed, and only saved presets can be changed"
                    : "there is none");
}

gchar** to_vector(const std::set<std::string>& names) {
  auto* const vector = g_new0(gchar*, names.size() + 1);
  gchar** next = vector;
  for (const std::string& name : names) *next++ = g_strdup(name.c_str());
  return vector;
}

gchar** preset_names(GstPreset* element) {
  return to_vector(open_library(element).names());
}

gchar** property_names(GstPreset* element) {
  std::set<std::string> names;
  for (const GParamSpec* spec : presets::preset_properties(G_OBJECT(element)))
    names.insert(spec->name);
  return to_vector(names);
}

gboolean load_preset(GstPreset* element, const gchar* name) {
  return attempt(element, "load", name, [&] { open_library(element).load(name); });
}

gboolean save_preset(GstPreset* element, const gchar* name) {
  return edit(element, "save", name, [&](PresetFile& file) { file.save(name); });
}

gboolean rename_preset(GstPreset* element, const gchar* name, const gchar* new_name) {
  return edit(element, "rename", name, [&](PresetFile& file) {
    if (!file.has_preset(name)) refuse_as_not_the_users(element, name);
    file.rename(name, new_name);
  });
}

gboolean delete_preset(GstPreset* element, const gchar* name) {
  return edit(element, "delete", name, [&](PresetFile& file) {
    if (!file.mentions(name)) refuse_as_not_the_users(element, name);
    file.remove(name);
  });
}

gboolean set_meta(GstPreset* element, const gchar* name, const gchar* tag, const gchar* value) {
  const std::string spelt = Library(G_OBJECT(element)).spelling_of(name);
  return edit(element, "annotate", name,
              [&](PresetFile& file) { file.set_meta(spelt, tag, value != nullptr ? value : ""); });
}

gboolean get_meta(GstPreset* element, const gchar* name, const gchar* tag, gchar** value) {
  const Library library(G_OBJECT(element));
  const std::optional<std::string> found = library.meta(name, tag);
  *value = found ? g_strdup(found->c_str()) : nullptr;
  return found || library.names().contains(name);
}

}  // namespace

void add_presets(GType type) {
  const GInterfaceInfo info{[](gpointer vtable, gpointer /*data*/) {
                              auto* methods = static_cast<GstPresetInterface*>(vtable);
                              methods->get_preset_names = preset_names;
                              methods->get_property_names = property_names;
                              methods->load_preset = load_preset;
                              methods->save_preset = save_preset;
                              methods->rename_preset = rename_preset;
                              methods->delete_preset = delete_preset;
                              methods->set_meta = set_meta;
                              methods->get_meta = get_meta;
                            },
                            nullptr, nullptr};
  g_type_add_interface_static(type, GST_TYPE_PRESET, &info);
}

}  // namespace soundstage::gst
