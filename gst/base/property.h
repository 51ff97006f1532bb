#pragma once

#include <gst/gst.h>
#include <soundstage/processor.h>

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "base/hints.h"

namespace soundstage::gst {

/// How a new value takes effect while playing.
enum class Change {
  kGlide,     ///< The running effect moves to it; the property is controllable.
  kRedesign,  ///< A new effect is designed for it, and cross-faded to.
};

/// One GObject property and the field of `Settings` behind it, whose initial value is its default.
template <class Settings>
struct Property {
  std::function<GParamSpec*()> describe;
  std::function<void(Settings&, const GValue*)> set;
  std::function<void(const Settings&, GValue*)> get;
  /// Whether going from one value to the other needs a new design.
  std::function<bool(const Settings&, const Settings&)> redesigns;
  /// Gives it the value that the stream asks for, until the user sets one.
  std::function<void(Settings&, const Hints&)> follow{};
};

template <class Settings>
using PropertyTable = std::vector<Property<Settings>>;

template <class Settings>
bool needs_redesign(const PropertyTable<Settings>& table, const Settings& a, const Settings& b) {
  return std::any_of(table.begin(), table.end(),
                     [&](const Property<Settings>& each) { return each.redesigns(a, b); });
}

template <class Enum>
struct Choice {
  Enum value;
  const char* name;
  const char* blurb;
};

namespace detail {

GParamFlags flags_for(Change change);
/// "surround-delay" gives "Surround delay".
std::string nick_for(const char* name);
/// Registers the type the first time; `values` needs no terminator.
GType enum_type(const char* type_name, std::vector<GEnumValue> values);

template <class Enum>
GType enum_type(const char* type_name, const std::vector<Choice<Enum>>& choices) {
  std::vector<GEnumValue> values;
  values.reserve(choices.size());
  for (const auto& each : choices)
    values.push_back({static_cast<gint>(each.value), each.blurb, each.name});
  return enum_type(type_name, std::move(values));
}

template <class Settings, class Value>
auto redesigns(Value Settings::*field, Change change) {
  return [=](const Settings& a, const Settings& b) {
    return change == Change::kRedesign && a.*field != b.*field;
  };
}

}  // namespace detail

template <class Settings>
Property<Settings> number(const char* name, const char* blurb, Range range, double Settings::*field,
                          Change change = Change::kGlide) {
  return {
      [=] {
        return g_param_spec_double(name, detail::nick_for(name).c_str(), blurb, range.min,
                                   range.max, Settings{}.*field, detail::flags_for(change));
      },
      [=](Settings& settings, const GValue* value) { settings.*field = g_value_get_double(value); },
      [=](const Settings& settings, GValue* value) { g_value_set_double(value, settings.*field); },
      detail::redesigns(field, change)};
}

template <class Settings>
Property<Settings> integer(const char* name, const char* blurb, Range range, int Settings::*field) {
  return {
      [=] {
        return g_param_spec_int(name, detail::nick_for(name).c_str(), blurb,
                                static_cast<gint>(range.min), static_cast<gint>(range.max),
                                Settings{}.*field, detail::flags_for(Change::kRedesign));
      },
      [=](Settings& settings, const GValue* value) { settings.*field = g_value_get_int(value); },
      [=](const Settings& settings, GValue* value) { g_value_set_int(value, settings.*field); },
      detail::redesigns(field, Change::kRedesign)};
}

template <class Settings>
Property<Settings> flag(const char* name, const char* blurb, bool Settings::*field,
                        Change change = Change::kGlide) {
  return {
      [=] {
        return g_param_spec_boolean(name, detail::nick_for(name).c_str(), blurb, Settings{}.*field,
                                    detail::flags_for(change));
      },
      [=](Settings& settings, const GValue* value) {
        settings.*field = g_value_get_boolean(value) != FALSE;
      },
      [=](const Settings& settings, GValue* value) { g_value_set_boolean(value, settings.*field); },
      detail::redesigns(field, change)};
}

template <class Settings>
Property<Settings> text(const char* name, const char* blurb, std::string Settings::*field) {
  return {[=] {
            return g_param_spec_string(name, detail::nick_for(name).c_str(), blurb, "",
                                       detail::flags_for(Change::kRedesign));
          },
          [=](Settings& settings, const GValue* value) {
            const gchar* given = g_value_get_string(value);
            settings.*field = given != nullptr ? given : "";
          },
          [=](const Settings& settings, GValue* value) {
            g_value_set_string(value, (settings.*field).c_str());
          },
          detail::redesigns(field, Change::kRedesign)};
}

template <class Settings, class Enum>
Property<Settings> choice(const char* name, const char* blurb, const char* type_name,
                          const std::vector<Choice<std::type_identity_t<Enum>>>& choices,
                          Enum Settings::*field, Change change = Change::kRedesign) {
  return {[=] {
            return g_param_spec_enum(
                name, detail::nick_for(name).c_str(), blurb, detail::enum_type(type_name, choices),
                static_cast<gint>(Settings{}.*field), detail::flags_for(change));
          },
          [=](Settings& settings, const GValue* value) {
            settings.*field = static_cast<Enum>(g_value_get_enum(value));
          },
          [=](const Settings& settings, GValue* value) {
            g_value_set_enum(value, static_cast<gint>(settings.*field));
          },
          detail::redesigns(field, change)};
}

/// A read-only property that shows a MeteredEffect's reading.
struct Reading {
  std::function<GParamSpec*()> describe;
  double (*take)(const Processor&) = nullptr;
  std::string_view (*take_text)(const Processor&) = nullptr;  ///< In place of `take`.
};

template <class Metered>
double take_reading(const Processor& effect) {
  return static_cast<double>(static_cast<const Metered&>(effect).reading());
}

template <class Metered>
Reading number_reading(const char* name, const char* blurb, Range range) {
  return {[=] {
            return g_param_spec_double(name, detail::nick_for(name).c_str(), blurb, range.min,
                                       range.max, 0, G_PARAM_READABLE);
          },
          take_reading<Metered>};
}

template <class Metered, class Enum>
Reading choice_reading(const char* name, const char* blurb, const char* type_name,
                       const std::vector<Choice<Enum>>& choices) {
  return {[=] {
            return g_param_spec_enum(name, detail::nick_for(name).c_str(), blurb,
                                     detail::enum_type(type_name, choices), 0, G_PARAM_READABLE);
          },
          take_reading<Metered>};
}

template <class Metered>
Reading text_reading(const char* name, const char* blurb) {
  return {[=] {
            return g_param_spec_string(name, detail::nick_for(name).c_str(), blurb, "",
                                       G_PARAM_READABLE);
          },
          nullptr,
          [](const Processor& effect) { return static_cast<const Metered&>(effect).reading(); }};
}

/// Installs the table with ids from `first_id`, and returns the next free id.
template <class Settings>
guint install(const PropertyTable<Settings>& table, GObjectClass* object_class, guint first_id) {
  for (const Property<Settings>& property : table) {
    g_object_class_install_property(object_class, first_id++, property.describe());
  }
  return first_id;
}

}  // namespace soundstage::gst
