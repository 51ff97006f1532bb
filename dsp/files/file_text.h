#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "design/validation.h"

// From a path to plain text, and from a fault in that text to a message.

namespace soundstage::config {

inline constexpr std::size_t kMaxFileBytes = std::size_t{16} << 20;

/// As the TextDecoder gives it. Refuses anything but an ordinary file, saying that it should be
/// of that `kind`, such as "a decoder file".
std::string load_text(const std::string& path, const std::string& kind);

/// Printable ASCII with "\n" between lines. Only names and comments have a use for other
/// characters, so those become question marks.
std::string plain_text(std::string_view utf8, const std::string& name);

/// In quotation marks, and cut short if it is long.
std::string in_quotes(std::string_view word);

/// A line of a file.
struct Where {
  std::string_view file;
  std::size_t line = 1;

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    soundstage::refuse(file, ", line ", line, ": ", parts...);
  }

  /// These return the value, or refuse it.
  double within(Range range, std::string_view what, double value) const;
  int whole_within(Range range, std::string_view what, double value) const;
};

}  // namespace soundstage::config
