#include "base/settings/presets/library.h"

#include <string_view>

#include "base/handles.h"
#include "base/settings/presets/disk.h"
#include "base/settings/presets/refusal.h"
#include "preset_folder.h"

namespace soundstage::gst::presets {
namespace {

struct BuiltIn {
  std::string_view type_name;
  const char* text;
};

constexpr BuiltIn kBuiltIn[] = {
#include "preset_files.inc"
};

std::string file_in(const std::string& folder, GObject* element) {
  return folder + '/' + G_OBJECT_TYPE_NAME(element) + ".prs";
}

std::string folder_under(const std::string& data_folder) {
  return data_folder + "/gstreamer-1.0/presets";
}

/// The ones that GStreamer's own elements use.
std::vector<std::string> folders() {
  std::vector<std::string> all{folder_under(g_get_user_data_dir())};
  if (const gchar* application = gst_preset_get_app_dir()) all.emplace_back(application);
  if (const gchar* path = g_getenv("GST_PRESET_PATH")) {
    for (std::string& folder : take_strings(g_strsplit(path, G_SEARCHPATH_SEPARATOR_S, 0))) {
      if (!folder.empty()) all.push_back(std::move(folder));
    }
  }
  all.push_back(folder_under(SOUNDSTAGE_GST_DATADIR));
  return all;
}

}  // namespace

Library::Library(GObject* element) {
  for (const std::string& folder : folders()) {
    const std::string path = file_in(folder, element);
    try {
      files_.emplace_back(element, path, read_text(path));
    } catch (const Refusal& cause) {
      complaints_.emplace_back(cause.what());
    }
  }
  for (const BuiltIn& each : kBuiltIn) {
    if (each.type_name == G_OBJECT_TYPE_NAME(element))
      files_.emplace_back(element, "the built-in presets", each.text);
  }
}

std::set<std::string> Library::names() const {
  std::set<std::string> names;
  for (const PresetFile& file : files_) names.merge(file.names());
  return names;
}

std::string Library::spelling_of(const std::string& name) const {
  if (names().contains(name)) return name;
  for (const PresetFile& file : files_) {
    for (const std::string& known : file.names()) {
      if (folded(known) == folded(name)) return known;
    }
  }
  return name;
}

void Library::load(const std::string& name) const {
  const std::string spelt = spelling_of(name);
  for (const PresetFile& file : files_) {
    if (file.has_preset(spelt)) return file.load(spelt);
  }
  const std::set<std::string> known = names();
  throw Refusal(known.empty() ? "there is none" : "there is none; choose from " + listed(known));
}

std::optional<std::string> Library::meta(const std::string& name, const std::string& tag) const {
  const std::string spelt = spelling_of(name);
  for (const PresetFile& file : files_) {
    std::optional<std::string> value = file.meta(spelt, tag);
    if (value || file.has_preset(spelt)) return value;
  }
  return std::nullopt;
}

std::string users_file(GObject* element) {
  return file_in(folders()[0], element);
}

void edit_users_file(GObject* element, const std::function<void(PresetFile&)>& change) {
  const std::string path = users_file(element);
  const FolderLock lock(path);
  PresetFile file(element, path, read_text(path));
  const std::string before = file.text();
  change(file);
  if (const std::string after = file.text(); after != before) write_text(path, after);
}

}  // namespace soundstage::gst::presets
