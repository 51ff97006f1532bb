#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/handles.h"
#include "support/launch.h"

namespace soundstage::test {

/// The README and the pages under docs.
inline std::vector<std::filesystem::path> manual_pages() {
  std::vector<std::filesystem::path> pages{source_folder() / "README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(source_folder() / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  return pages;
}

/// Without spaces and backticks at the ends of the parts.
inline std::vector<std::string> split_trimmed(const std::string& text, const char* separator) {
  std::vector<std::string> parts = gst::take_strings(g_strsplit(text.c_str(), separator, 0));
  for (std::string& part : parts) {
    part.erase(0, part.find_first_not_of(" `"));
    part.erase(part.find_last_not_of(" `") + 1);
  }
  return parts;
}

}  // namespace soundstage::test
