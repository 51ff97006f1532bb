#pragma once

#include <gst/gst.h>

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/settings/presets/document.h"

namespace soundstage::gst::presets {

/// What a preset holds. Not the base classes' properties: it must not rename its element.
std::vector<GParamSpec*> preset_properties(GObject* element);

/// One element's presets from one file. Whatever cannot be done throws Refusal.
///
/// A section may hold nothing but meta entries. It is then no preset, but notes on the one of that
/// name in another file.
class PresetFile {
 public:
  /// `origin` names the file in messages. Empty text starts a new file.
  PresetFile(GObject* element, std::string origin, std::string_view text);

  std::string text() const { return document_.text(); }

  std::set<std::string> names() const;
  bool has_preset(const std::string& name) const;
  /// Whether it has the preset, or notes on it.
  bool mentions(const std::string& name) const { return document_.sections().contains(name); }

  /// Sets all of the preset's properties on the element as one change, or none of them.
  void load(const std::string& name) const;
  /// Stores the element's properties. Comments and meta entries of that name stay.
  void save(const std::string& name);
  /// Stores one of them, and leaves the rest of the preset as it is.
  void save(const std::string& name, GParamSpec* property);
  /// Takes one out.
  void remove(const std::string& name, const GParamSpec* property);
  void rename(const std::string& name, const std::string& new_name);
  void remove(const std::string& name);

  std::optional<std::string> meta(const std::string& name, const std::string& tag) const;
  /// An empty value removes the tag.
  void set_meta(const std::string& name, const std::string& tag, const std::string& value);

 private:
  void check_header() const;
  GParamSpec* property_in(const Document::Line& line) const;
  /// "file, line 3", to start a message.
  std::string place_of(const Document::Line& line) const;

  GObject* element_;
  std::string origin_;
  Document document_;
};

}  // namespace soundstage::gst::presets
