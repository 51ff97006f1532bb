#pragma once

#include <gst/gst.h>
#include <soundstage/processor.h>

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "base/stream/hints.h"

namespace soundstage::gst {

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

GParamFlags flags_for(Transition transition);
/// "surround-delay" gives "Surround delay".
std::string nick_for(const char* name);
/// Registers the type the first time; `values` needs no terminator.
GType enum_type(const char* type_name, std::vector<GEnumValue> values);

template <class Owner, class Value>
GParamSpec* describe(const SettingRow<Owner>& row, Value usual) {
  const std::string nick = nick_for(row.name);
  const GParamFlags flags = flags_for(row.transition);
  if constexpr (std::is_same_v<Value, double>) {
    return g_param_spec_double(row.name, nick.c_str(), row.description, row.range.min,
                               row.range.max, usual, flags);
  } else if constexpr (std::is_same_v<Value, int>) {
    return g_param_spec_int(row.name, nick.c_str(), row.description,
                            static_cast<gint>(row.range.min), static_cast<gint>(row.range.max),
                            usual, flags);
  } else {
    return g_param_spec_boolean(row.name, nick.c_str(), row.description, usual, flags);
  }
}

template <class Enum>
GType enum_type(const char* type_name, const std::vector<Choice<Enum>>& choices) {
  std::vector<GEnumValue> values;
  values.reserve(choices.size());
  for (const auto& each : choices)
    values.push_back({static_cast<gint>(each.value), each.blurb, each.name});
  return enum_type(type_name, std::move(values));
}

template <class Settings, class Value>
auto redesigns(Value Settings::*field, Transition transition) {
  return [=](const Settings& a, const Settings& b) {
    return transition == Transition::kRedesign && a.*field != b.*field;
  };
}

}  // namespace detail

/// The property for a row, whose field this is. `Settings` may derive from the row's own struct.
template <class Settings, class Owner, class Value>
Property<Settings> scalar(const SettingRow<Owner>& row, Value Owner::*field) {
  static const Owner kDefaults{};
  return {[=] { return detail::describe(row, kDefaults.*field); },
          [=](Settings& settings, const GValue* value) {
            if constexpr (std::is_same_v<Value, double>)
              settings.*field = g_value_get_double(value);
            if constexpr (std::is_same_v<Value, int>) settings.*field = g_value_get_int(value);
            if constexpr (std::is_same_v<Value, bool>)
              settings.*field = g_value_get_boolean(value) != FALSE;
          },
          [=](const Settings& settings, GValue* value) {
            if constexpr (std::is_same_v<Value, double>) g_value_set_double(value, settings.*field);
            if constexpr (std::is_same_v<Value, int>) g_value_set_int(value, settings.*field);
            if constexpr (std::is_same_v<Value, bool>) g_value_set_boolean(value, settings.*field);
          },
          detail::redesigns(field, row.transition)};
}

/// The properties for the numbers and flags in Settings::table(), and then the others.
template <class Settings>
PropertyTable<Settings> table_and(const PropertyTable<Settings>& others) {
  PropertyTable<Settings> all;
  for (const auto& row : Settings::table()) {
    if (row.description == nullptr) continue;
    all.push_back(std::visit([&](auto field) { return scalar<Settings>(row, field); }, row.field));
  }
  all.insert(all.end(), others.begin(), others.end());
  return all;
}

/// That of a field, among those that table_and() gave.
template <class Settings, class Value>
Property<Settings>& property_of(PropertyTable<Settings>& all, Value Settings::*field) {
  std::size_t index = 0;
  for (const auto& row : Settings::table()) {
    if (row.field == decltype(row.field)(field)) break;
    if (row.description != nullptr) ++index;
  }
  return all.at(index);
}

template <class Settings>
Property<Settings> text(const char* name, const char* blurb, std::string Settings::*field) {
  return {[=] {
            return g_param_spec_string(name, detail::nick_for(name).c_str(), blurb, "",
                                       detail::flags_for(Transition::kRedesign));
          },
          [=](Settings& settings, const GValue* value) {
            const gchar* given = g_value_get_string(value);
            settings.*field = given != nullptr ? given : "";
          },
          [=](const Settings& settings, GValue* value) {
            g_value_set_string(value, (settings.*field).c_str());
          },
          detail::redesigns(field, Transition::kRedesign)};
}

template <class Settings, class Enum>
Property<Settings> choice(const char* name, const char* blurb, const char* type_name,
                          const std::vector<Choice<std::type_identity_t<Enum>>>& choices,
                          Enum Settings::*field, Transition transition = Transition::kRedesign) {
  return {[=] {
            return g_param_spec_enum(
                name, detail::nick_for(name).c_str(), blurb, detail::enum_type(type_name, choices),
                static_cast<gint>(Settings{}.*field), detail::flags_for(transition));
          },
          [=](Settings& settings, const GValue* value) {
            settings.*field = static_cast<Enum>(g_value_get_enum(value));
          },
          [=](const Settings& settings, GValue* value) {
            g_value_set_enum(value, static_cast<gint>(settings.*field));
          },
          detail::redesigns(field, transition)};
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
