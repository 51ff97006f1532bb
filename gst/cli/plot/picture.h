#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace soundstage::cli {

enum class Palette {
  kLevels,   ///< From black through red to white.
  kChanges,  ///< From blue through white to red.
};

struct Picture {
  std::size_t width = 0;
  Palette palette = Palette::kLevels;
  std::vector<double> shades;  ///< From 0 to 1, row by row from the top.
};

/// As a PNG file in a data URI. Throws Failure.
std::string to_data_uri(const Picture& picture);

}  // namespace soundstage::cli
