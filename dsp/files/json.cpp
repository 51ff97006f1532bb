#include "files/json.h"

#include <clocale>
#include <nlohmann/json.hpp>
#include <sstream>

#include "design/text.h"

namespace soundstage::config {
namespace {

using Kind = Json::Kind;

constexpr std::size_t kMaxDepth = 32;
/// Twenty times what the largest decoder needs. It bounds the memory that a file can claim.
constexpr std::size_t kMaxValues = 100000;
constexpr std::size_t kMaxKeyLength = 64;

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

/// Builds the tree from the parser's events, since the library's own tree keeps no lines.
class TreeBuilder final : public nlohmann::json::json_sax_t {
 public:
  TreeBuilder(std::string_view text, const std::string& name)
      : text_(text), stream_(text::lower_case(text)), where_{name} {}

  Json build() {
    const ClassicLocale in_this_thread;
    Json document;
    open_ = {&document};
    nlohmann::json::sax_parse(stream_, this);
    return std::move(document.children.front());
  }

  bool null() override { return add(Kind::kNull); }
  bool boolean(bool value) override { return add(Kind::kFlag, value ? 1 : 0); }
  bool number_integer(std::int64_t value) override { return add(Kind::kNumber, value); }
  bool number_unsigned(std::uint64_t value) override { return add(Kind::kNumber, value); }
  bool number_float(double value, const std::string& /*typed*/) override {
    return add(Kind::kNumber, value);
  }
  bool string(std::string& value) override { return add(Kind::kWord, 0, value); }
  bool binary(binary_t& /*value*/) override { return add(Kind::kNull); }
  bool start_object(std::size_t /*size*/) override { return open(Kind::kObject); }
  bool start_array(std::size_t /*size*/) override { return open(Kind::kList); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(std::string& value) override {
    key_ = value.substr(0, kMaxKeyLength);
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    // The library writes "[code] where - cause; last read: all of the token".
    std::string_view cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause = dash == std::string_view::npos ? "a number is too large" : cause.substr(dash + 3);
    here().refuse("broken JSON: ", cause.substr(0, cause.find("; last read")));
  }

 private:
  /// Leaves out the last character read, which after a number is already the next one.
  const Where& here() {
    const std::size_t read = stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    for (; counted_ + 1 < read; ++counted_) where_.line += text_[counted_] == '\n' ? 1 : 0;
    return where_;
  }

  template <class Number = double>
  bool add(Kind kind, Number scalar = 0, const std::string& characters = "") {
    if (++values_ > kMaxValues) here().refuse("there are more than ", kMaxValues, " values");
    Json& parent = *open_.back();
    const std::string& name = parent.kind == Kind::kObject ? key_ : parent.key;
    parent.children.push_back({here(), kind, name, static_cast<double>(scalar), characters, {}});
    return true;
  }

  bool open(Kind kind) {
    if (open_.size() > kMaxDepth) here().refuse("the JSON is nested deeper than ", kMaxDepth);
    add(kind);
    open_.push_back(&open_.back()->children.back());
    return true;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  std::string_view text_;
  std::istringstream stream_;
  Where where_;
  std::size_t counted_ = 0;
  std::size_t values_ = 0;
  std::string key_;
  std::vector<Json*> open_;
};

const Json& require(const Json& value, Kind kind, const char* expected) {
  if (value.kind == kind) return value;
  value.refuse("expected ", expected, value.key.empty() ? "" : " in " + in_quotes(value.key));
}

}  // namespace

Json Json::parse(std::string_view text, const std::string& name) {
  return TreeBuilder(text, name).build();
}

bool Json::flag() const {
  return require(*this, Kind::kFlag, "true or false").scalar != 0;
}

double Json::number() const {
  return require(*this, Kind::kNumber, "a number").scalar;
}

const std::string& Json::word() const {
  return require(*this, Kind::kWord, "a string").characters;
}

const std::vector<Json>& Json::list() const {
  return require(*this, Kind::kList, "a list").children;
}

const Json* Json::find(std::string_view member) const {
  const std::string wanted = text::lower_case(member);
  const Json* found = nullptr;
  for (const Json& child : require(*this, Kind::kObject, "an object").children) {
    if (child.key != wanted || child.kind == Kind::kNull) continue;
    if (found != nullptr) child.refuse(in_quotes(member), " is already on line ", found->line);
    found = &child;
  }
  return found;
}

const Json& Json::operator[](std::string_view member) const {
  if (const Json* found = find(member)) return *found;
  refuse("this object has no ", in_quotes(member));
}

}  // namespace soundstage::config
