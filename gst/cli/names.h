#pragma once

#include <string>
#include <vector>

namespace soundstage::cli {

std::string joined(const std::vector<std::string>& names);

/// Throws Failure: there is no such `kind`, and which of `known` is nearest, or else all of them.
[[noreturn]] void fail_unknown(const std::string& kind, const std::string& typed,
                               const std::vector<std::string>& known);

}  // namespace soundstage::cli
