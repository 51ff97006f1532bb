#pragma once

#include <string>
#include <string_view>

namespace soundstage::fuzz {

/// Each fuzzer defines this, and libFuzzer calls it with every input.
void try_input(std::string_view bytes);

/// Ends the run, unless that holds.
void check(bool holds);

/// Writes a file of that name in a temporary folder, which holds only such files. Returns its path.
std::string file_with(std::string_view bytes, const std::string& name = "fuzzed");

}  // namespace soundstage::fuzz
