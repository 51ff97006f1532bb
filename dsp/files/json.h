#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/file_text.h"

namespace soundstage::config {

/// A view of a JSON value that knows its line. Letter case is ignored throughout, and asking for a
/// kind of value that it is not refuses the file.
class Json : public Where {
 public:
  /// Takes the result of plain_text(). `name` must outlive the result.
  static Json parse(std::string_view text, const std::string& name);

  bool flag() const;
  double number() const;
  /// In lower case.
  std::string word() const;
  std::vector<Json> list() const;
  /// A member of an object; none if it is absent or null.
  std::optional<Json> find(std::string_view member) const;
  /// A member that must be there.
  Json operator[](std::string_view member) const;

 private:
  Json child(const nlohmann::json& line_and_value, std::string_view key) const;
  const nlohmann::json& require(bool fits, const char* expected) const;

  std::shared_ptr<const nlohmann::json> value_;
  std::string_view key_;  ///< Its own, or that of the list that holds it.
};

}  // namespace soundstage::config
