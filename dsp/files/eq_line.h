#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "files/file_text.h"
#include "filters/equaliser.h"

namespace soundstage::config {

/// The parameters of one line of an equaliser file, which are taken from left to right. The
/// programs pad them unevenly, so a word and a number need no space between them.
class EqLine {
 public:
  /// Takes the result of plain_text(), in lower case.
  EqLine(std::string_view parameters, Where where) : rest_(parameters), where_(where) {}

  /// Takes the words if they are next, whatever spaces the line has among their letters.
  bool take(std::string_view words);
  /// With either decimal mark.
  double number(std::string_view what, Range range);
  bool at_end();
  /// Refuses whatever is left.
  void finish();

  /// All of a `Filter` line. Nothing for one that is switched off or unused.
  std::optional<EqFilter> filter(int rate);

 private:
  std::string digits();
  double value_of(std::string digits, std::string_view what) const;
  double hertz(std::string_view what);

  std::string_view rest_;
  Where where_;
};

}  // namespace soundstage::config
