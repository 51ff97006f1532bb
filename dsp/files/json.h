#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "files/file_text.h"

namespace soundstage::config {

/// A JSON value that knows its line. Letter case is ignored throughout, and asking for a kind of
/// value that it is not refuses the file.
struct Json : Where {
  enum class Kind { kNull, kFlag, kNumber, kWord, kList, kObject };

  /// Takes the result of plain_text(). `name` must outlive the result.
  static Json parse(std::string_view text, const std::string& name);

  bool flag() const;
  double number() const;
  /// In lower case.
  const std::string& word() const;
  const std::vector<Json>& list() const;
  /// A member of an object; none if it is absent or null.
  const Json* find(std::string_view member) const;
  /// A member that must be there.
  const Json& operator[](std::string_view member) const;

  Kind kind = Kind::kNull;
  std::string key;  ///< Its own, or that of the list that holds it.
  double scalar = 0;
  std::string characters;
  std::vector<Json> children;
};

}  // namespace soundstage::config
