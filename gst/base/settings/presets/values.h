#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>
#include <string_view>

// Property values as presets and the command spell them, the same in every locale.

namespace soundstage::gst::presets {

/// The text as it is, or in quotes with GStreamer's escapes if a line could not hold it.
std::string spell_text(const std::string& text);
/// The reverse; nothing if a quote is left open.
std::optional<std::string> read_quoted(std::string_view spelt);
/// The same for a property's value. Throws Refusal.
std::string unquoted_value(const GParamSpec* spec, const std::string& spelt);

/// A value for one property.
class Setting {
 public:
  /// The one that the object has now.
  Setting(GObject* object, GParamSpec* spec);
  /// The one that is typed. Throws Refusal, with the property's name and what it takes.
  Setting(GParamSpec* spec, const std::string& typed);
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { g_value_unset(&value_); }

  std::string spelt() const;
  void apply_to(GObject* object) const { g_object_set_property(object, spec_->name, &value_); }

 private:
  explicit Setting(GParamSpec* spec) : spec_(spec) { g_value_init(&value_, spec->value_type); }

  GParamSpec* spec_;
  GValue value_ = G_VALUE_INIT;
};

}  // namespace soundstage::gst::presets
