#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Reading what people type, the same in every locale.
namespace soundstage::text {

/// A finite decimal number and nothing else. It may start with a plus or a typographic minus.
std::optional<double> to_number(std::string_view word);

std::string lower_case(std::string_view word);

/// The pieces between each `separator`, empty ones too.
std::vector<std::string> split(std::string_view line, char separator);

/// The entries of a list such as "a:b, c d", which commas or white space separate; white space
/// beside a colon does not. Two commas with nothing between them give an empty entry.
std::vector<std::string> list_entries(std::string_view list);

}  // namespace soundstage::text
