#include "base/settings/presets/preset_file.h"

#include <algorithm>
#include <map>

#include "base/handles.h"
#include "base/settings/presets/refusal.h"
#include "base/settings/presets/values.h"

namespace soundstage::gst::presets {
namespace {

using Line = Document::Line;

constexpr const char* kHeader = "_presets_";
constexpr const char* kMetaPrefix = "_meta/";
/// A file that does not say is of format 1.
constexpr const char* kFormat = "1";

bool is_meta(const Line& line) {
  return line.key.starts_with(kMetaPrefix);
}

bool is_setting(const Line& line) {
  return line.kind == Line::Kind::kBroken || (line.kind == Line::Kind::kEntry && !is_meta(line));
}

std::string property_named_by(const Line& line) {
  std::string key = line.key;
  std::ranges::replace(key, '_', '-');
  return key;
}

/// GStreamer keeps sections that start with an underscore for itself.
bool is_private(const std::string& section) {
  return folded(section).starts_with('_');
}

bool fits_on_a_line(const std::string& word, const char* forbidden) {
  return !folded(word).empty() && g_utf8_validate(word.c_str(), -1, nullptr) &&
         word.find_first_of(forbidden) == word.npos &&
         std::ranges::none_of(word, [](char c) { return g_ascii_iscntrl(c); });
}

/// What GStreamer puts in the header.
std::string gstreamer_version() {
  return take_string(
      g_strdup_printf("%d.%d.%d", GST_VERSION_MAJOR, GST_VERSION_MINOR, GST_VERSION_MICRO));
}

void require_usable(const std::string& name) {
  if (fits_on_a_line(name, "[]") && !is_private(name)) return;
  throw Refusal("a name must be one line of UTF-8 without [ or ], and must not start with _");
}

}  // namespace

std::vector<GParamSpec*> preset_properties(GObject* element) {
  guint count = 0;
  GParamSpec** const all = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  std::vector<GParamSpec*> specs(all, all + count);
  g_free(all);
  std::erase_if(specs, [element](const GParamSpec* spec) {
    return spec->owner_type != G_OBJECT_TYPE(element) || (spec->flags & G_PARAM_WRITABLE) == 0;
  });
  std::ranges::sort(specs, {}, [](const GParamSpec* spec) { return std::string_view(spec->name); });
  return specs;
}

PresetFile::PresetFile(GObject* element, std::string origin, std::string_view text)
    : element_(element), origin_(std::move(origin)), document_(text) {
  check_header();
  if (!document_.sections().empty()) return;
  document_.set(kHeader, "element-name", G_OBJECT_TYPE_NAME(element));
  document_.set(kHeader, "version", gstreamer_version());
  document_.set(kHeader, "format", kFormat);
}

void PresetFile::check_header() const {
  if (const std::vector<Line> stray = document_.contents(""); !stray.empty()) {
    throw Refusal(place_of(stray[0]) + ": " + in_quotes(stray[0].text, kLongestQuote) +
                  " is under no [heading]; a comment starts with #");
  }
  const std::string type = G_OBJECT_TYPE_NAME(element_);
  for (const std::string& section : document_.sections()) {
    if (folded(section) != kHeader) continue;
    for (const Line& line : document_.contents(section)) {
      const std::string value = read_quoted(line.value).value_or(line.value);
      if (line.key == "element-name" && folded(value) != folded(type)) {
        throw Refusal(place_of(line) + ": element-name is " + in_quotes(value) + ", not " + type);
      }
      if (line.key == "format" && value != kFormat) {
        throw Refusal(place_of(line) + ": format is " + in_quotes(value) +
                      ", but this version of the plugin knows only format " + kFormat);
      }
    }
  }
}

std::string PresetFile::place_of(const Line& line) const {
  return origin_ + ", line " + std::to_string(line.number);
}

std::set<std::string> PresetFile::names() const {
  std::set<std::string> names = document_.sections(is_setting);
  std::erase_if(names, is_private);
  return names;
}

bool PresetFile::has_preset(const std::string& name) const {
  return names().contains(name);
}

GParamSpec* PresetFile::property_in(const Line& line) const {
  if (line.kind == Line::Kind::kBroken)
    throw Refusal(in_quotes(line.text, kLongestQuote) +
                  " is not property=value, a [heading] or a # comment");
  const std::string key = property_named_by(line);
  std::vector<std::string> known;
  for (GParamSpec* spec : preset_properties(element_)) {
    if (key == spec->name) return spec;
    known.emplace_back(spec->name);
  }
  throw Refusal("there is no property " + in_quotes(line.key, kLongestQuote) + "; choose from " +
                listed(known));
}

void PresetFile::load(const std::string& name) const {
  std::map<std::string, Setting> settings;
  for (const Line& line : document_.contents(name)) {
    if (is_meta(line)) continue;
    try {
      GParamSpec* const spec = property_in(line);
      const std::string typed = unquoted_value(spec, line.value);
      const auto [setting, first] = settings.try_emplace(spec->name, spec, typed);
      if (!first && setting->second.spelt() != Setting(spec, typed).spelt())
        throw Refusal(setting->first + " is given twice, with different values");
    } catch (const Refusal& cause) {
      throw Refusal(place_of(line) + ": " + cause.what());
    }
  }
  g_object_freeze_notify(element_);
  for (const auto& [property, setting] : settings) setting.apply_to(element_);
  g_object_thaw_notify(element_);
}

void PresetFile::save(const std::string& name) {
  require_usable(name);
  std::set<std::string> saved;
  // Version 0.1.0 kept a copy of each text as a meta entry. It is not read, and would go stale.
  std::set<std::string> copies;
  for (GParamSpec* spec : preset_properties(element_)) {
    saved.insert(spec->name);
    if (G_IS_PARAM_SPEC_STRING(spec)) copies.insert(kMetaPrefix + std::string(spec->name));
  }
  document_.remove_if(name, [&](const Line& line) {
    return is_setting(line) ? !saved.contains(line.key) : copies.contains(line.key);
  });
  for (GParamSpec* spec : preset_properties(element_)) save(name, spec);
}

void PresetFile::save(const std::string& name, GParamSpec* property) {
  require_usable(name);
  document_.remove_if(name, [property](const Line& line) {
    return line.key != property->name && property_named_by(line) == property->name;
  });
  document_.set(name, property->name, Setting(element_, property).spelt());
}

void PresetFile::remove(const std::string& name, const GParamSpec* property) {
  document_.remove_if(
      name, [property](const Line& line) { return property_named_by(line) == property->name; });
}

void PresetFile::rename(const std::string& name, const std::string& new_name) {
  require_usable(new_name);
  if (new_name == name) return;
  if (has_preset(new_name))
    throw Refusal(origin_ + " already has a preset " + in_quotes(new_name) + "; delete that first");
  document_.rename(name, new_name);
}

void PresetFile::remove(const std::string& name) {
  require_usable(name);
  document_.remove(name);
}

std::optional<std::string> PresetFile::meta(const std::string& name, const std::string& tag) const {
  std::optional<std::string> value;
  for (const Line& line : document_.contents(name)) {
    if (line.key == folded(kMetaPrefix + tag)) value = read_quoted(line.value).value_or(line.value);
  }
  return value;
}

void PresetFile::set_meta(const std::string& name, const std::string& tag,
                          const std::string& value) {
  require_usable(name);
  if (!fits_on_a_line(tag, "=[]")) throw Refusal("a tag must be one line without =, [ or ]");
  const std::string key = kMetaPrefix + tag;
  if (!value.empty()) return document_.set(name, key, spell_text(value));
  document_.remove_if(name,
                      [unwanted = folded(key)](const Line& line) { return line.key == unwanted; });
}

}  // namespace soundstage::gst::presets
