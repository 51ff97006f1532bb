#include "files/json.h"

#include <clocale>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "design/text.h"

namespace soundstage::config {
namespace {

constexpr int kMaxDepth = 32;
/// Four times what the largest decoder needs. It bounds the memory and time that a file can claim.
constexpr std::size_t kMaxValues = 20000;

/// The library reads numbers with strtod, and fails where the decimal point is more than one byte.
class ClassicLocale {
 public:
  ClassicLocale() = default;
  ClassicLocale(const ClassicLocale&) = delete;
  ~ClassicLocale() {
    uselocale(previous_);
    if (classic_ != nullptr) freelocale(classic_);
  }

 private:
  locale_t classic_ = newlocale(LC_ALL_MASK, "C", nullptr);
  locale_t previous_ = uselocale(classic_);
};

/// The library's tree keeps no lines, so each value in this one is a pair: its line, and itself.
nlohmann::json parse_with_lines(std::string_view text, Where where) {
  std::istringstream stream(text::lower_case(text));
  // Leaves out the last character read, which after a number is already the next one.
  auto here = [&, counted = std::size_t{0}]() mutable {
    const std::size_t read = stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    for (; counted + 1 < read; ++counted) where.line += text[counted] == '\n' ? 1 : 0;
    return where;
  };
  std::vector<std::pair<std::size_t, std::set<std::string>>> open;  // first line, and keys
  std::size_t values = 0;
  using Event = nlohmann::json::parse_event_t;
  const auto note = [&](int depth, Event event, nlohmann::json& parsed) {
    if (event == Event::key) {
      const auto name = parsed.get<std::string>();
      if (!open.back().second.insert(name).second)
        here().refuse(in_quotes(name), " is given twice");
    } else if (event == Event::object_start || event == Event::array_start) {
      if (depth >= kMaxDepth) here().refuse("the JSON is nested deeper than ", kMaxDepth);
      open.push_back({here().line, {}});
    } else {
      if (++values > kMaxValues) here().refuse("there are more than ", kMaxValues, " values");
      const std::size_t line = event == Event::value ? here().line : open.back().first;
      parsed = nlohmann::json::array({line, std::move(parsed)});
      if (event != Event::value) open.pop_back();
    }
    return true;
  };
  try {
    const ClassicLocale in_this_thread;
    return nlohmann::json::parse(stream, note);
  } catch (const nlohmann::json::exception& error) {
    // The library writes "[code] where - cause; last read: all of the token".
    std::string_view cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause = dash == std::string_view::npos ? "a number is too large" : cause.substr(dash + 3);
    here().refuse("broken JSON: ", cause.substr(0, cause.find("; last read")));
  }
}

}  // namespace

Json Json::parse(std::string_view text, const std::string& name) {
  Json document;
  document.file = name;
  document.value_ = std::make_shared<nlohmann::json>(parse_with_lines(text, document));
  return document.child(*document.value_, "");
}

Json Json::child(const nlohmann::json& line_and_value, std::string_view key) const {
  Json part = *this;
  part.line = line_and_value[0];
  part.value_ = {value_, &line_and_value[1]};
  part.key_ = key;
  return part;
}

const nlohmann::json& Json::require(bool fits, const char* expected) const {
  if (!fits) refuse("expected ", expected, key_.empty() ? "" : " in " + in_quotes(key_));
  return *value_;
}

bool Json::flag() const {
  return require(value_->is_boolean(), "true or false");
}

double Json::number() const {
  return require(value_->is_number(), "a number");
}

std::string Json::word() const {
  return require(value_->is_string(), "a string");
}

std::vector<Json> Json::list() const {
  std::vector<Json> items;
  for (const auto& item : require(value_->is_array(), "a list")) items.push_back(child(item, key_));
  return items;
}

std::optional<Json> Json::find(std::string_view member) const {
  const auto found = require(value_->is_object(), "an object").find(text::lower_case(member));
  if (found == value_->end() || found->back().is_null()) return std::nullopt;
  return child(*found, found.key());
}

Json Json::operator[](std::string_view member) const {
  if (std::optional<Json> found = find(member)) return *found;
  refuse("this object has no ", in_quotes(member));
}

}  // namespace soundstage::config
