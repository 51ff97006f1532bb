#include "base/settings/presets/values.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <span>

#include "base/handles.h"
#include "base/settings/presets/document.h"
#include "base/settings/presets/refusal.h"

namespace soundstage::gst::presets {
namespace {

[[noreturn]] void refuse(const GParamSpec* spec, const std::string& typed,
                         const std::string& wanted) {
  throw Refusal(std::string(spec->name) + " is " + in_quotes(typed, kLongestQuote) + ", but must " +
                wanted);
}

/// With the fewest digits that give the same number back.
std::string spell_number(double number) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

bool is_octal(std::string_view digits) {
  return digits.size() == 3 && digits.find_first_not_of("01234567") == digits.npos;
}

/// "32,5" can only be 32.5, but "1,000" may be one or a thousand.
std::string with_decimal_point(const GParamSpec* spec, const std::string& typed) {
  const std::size_t comma = typed.find(',');
  if (comma == typed.npos) return typed;
  if (typed.size() - comma == 4 && typed.find_first_of("123456789") < comma)
    refuse(spec, typed, "have a decimal point, and no mark between thousands");
  return typed.substr(0, comma) + '.' + typed.substr(comma + 1);
}

/// A decimal number and nothing else. A word processor may have made its minus typographic.
std::optional<double> to_number(std::string word) {
  for (const std::string_view minus : {"\u2212", "\u2013"}) {
    if (word.starts_with(minus)) word = '-' + word.substr(minus.size());
  }
  if (word.empty() || word.find_first_not_of("0123456789+-.eE") != word.npos) return std::nullopt;
  gchar* end = nullptr;
  const double number = g_ascii_strtod(word.c_str(), &end);
  return *end == '\0' ? std::optional(number) : std::nullopt;
}

template <class Spec>
auto read_number(const GParamSpec* spec, const std::string& typed) {
  using Number = decltype(Spec::minimum);
  constexpr bool kWhole = std::is_integral_v<Number>;
  const auto* range = reinterpret_cast<const Spec*>(spec);
  const std::optional<double> number = to_number(with_decimal_point(spec, typed));
  if (!number || *number < range->minimum || *number > range->maximum ||
      (kWhole && *number != std::floor(*number))) {
    refuse(spec, typed,
           std::string(kWhole ? "be a whole number" : "be a number") + " from " +
               spell_number(range->minimum) + " to " + spell_number(range->maximum));
  }
  return static_cast<Number>(*number);
}

bool read_flag(const GParamSpec* spec, const std::string& typed) {
  const std::string word = folded(typed);
  const auto is_typed = [&word](std::string_view each) { return word == each; };
  if (std::ranges::any_of(std::array{"true", "yes", "on", "t", "1"}, is_typed)) return true;
  if (std::ranges::any_of(std::array{"false", "no", "off", "f", "0"}, is_typed)) return false;
  refuse(spec, typed, "be true or false");
}

/// GStreamer also takes a choice's number, which would mislead where names are numbers too.
gint read_choice(const GParamSpec* spec, const std::string& typed) {
  const GEnumClass* type = reinterpret_cast<const GParamSpecEnum*>(spec)->enum_class;
  const std::span choices(type->values, type->n_values);
  const bool numbered = std::ranges::none_of(
      choices, [](const GEnumValue& each) { return g_ascii_isdigit(each.value_nick[0]); });
  const std::string word = folded(typed);
  std::vector<std::string> names;
  for (const GEnumValue& each : choices) {
    if (word == folded(each.value_nick) || (numbered && word == std::to_string(each.value)))
      return each.value;
    names.emplace_back(each.value_nick);
  }
  refuse(spec, typed, "be one of " + listed(names));
}

}  // namespace

// Quoted text is escaped twice: once as a GStreamer string, and once more for the key file.

std::string spell_text(const std::string& text) {
  const std::vector<Document::Line> reread = Document("key=" + text).contents("");
  const bool plain = !text.empty() && text[0] != '"' && reread[0].value == text &&
                     g_utf8_validate(text.c_str(), -1, nullptr) &&
                     std::ranges::none_of(text, [](char c) { return g_ascii_iscntrl(c); });
  if (plain) return text;
  std::string spelt = "\"";
  for (const char c : text) {
    if (g_ascii_isprint(c) && c != '"' && c != '\\') {
      spelt += c;
    } else {
      spelt += take_string(g_strdup_printf(R"(\\%03o)", static_cast<guchar>(c)));
    }
  }
  return spelt + '"';
}

std::optional<std::string> read_quoted(std::string_view spelt) {
  if (!spelt.starts_with('"')) return std::string(spelt);
  std::string once;
  for (std::size_t i = 1; i < spelt.size(); ++i) {
    once += spelt[i];
    if (spelt.substr(i).starts_with(R"(\\)")) ++i;
  }
  std::string text;
  for (std::size_t i = 0; i < once.size(); ++i) {
    if (once[i] == '"') return i + 1 == once.size() ? std::optional(text) : std::nullopt;
    if (once[i] != '\\') {
      text += once[i];
    } else if (const std::string digits = once.substr(i + 1, 3); is_octal(digits)) {
      text += static_cast<char>(std::stoi(digits, nullptr, 8));
      i += digits.size();
    } else {
      text += once[++i];
    }
  }
  return std::nullopt;
}

Setting::Setting(GObject* object, GParamSpec* spec) : Setting(spec) {
  g_object_get_property(object, spec->name, &value_);
}

std::string unquoted_value(const GParamSpec* spec, const std::string& spelt) {
  if (std::optional<std::string> typed = read_quoted(spelt)) return std::move(*typed);
  refuse(spec, spelt, "end at its closing quotation mark");
}

Setting::Setting(GParamSpec* spec, const std::string& typed) : Setting(spec) {
  if (G_IS_PARAM_SPEC_STRING(spec)) {
    g_value_set_string(&value_, typed.c_str());
  } else if (G_IS_PARAM_SPEC_DOUBLE(spec)) {
    g_value_set_double(&value_, read_number<GParamSpecDouble>(spec, typed));
  } else if (G_IS_PARAM_SPEC_INT(spec)) {
    g_value_set_int(&value_, read_number<GParamSpecInt>(spec, typed));
  } else if (G_IS_PARAM_SPEC_BOOLEAN(spec)) {
    g_value_set_boolean(&value_, read_flag(spec, typed));
  } else if (G_IS_PARAM_SPEC_ENUM(spec)) {
    g_value_set_enum(&value_, read_choice(spec, typed));
  } else if (!gst_value_deserialize(&value_, typed.c_str()) ||
             g_param_value_validate(spec, &value_)) {
    refuse(spec, typed, "be a value that the property takes");
  }
}

std::string Setting::spelt() const {
  if (G_VALUE_HOLDS_STRING(&value_)) return spell_text(take_string(g_value_dup_string(&value_)));
  if (G_VALUE_HOLDS_DOUBLE(&value_)) return spell_number(g_value_get_double(&value_));
  return take_string(gst_value_serialize(&value_));
}

}  // namespace soundstage::gst::presets
