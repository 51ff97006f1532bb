#pragma once

#include "cli/analyse/remarks.h"

namespace soundstage::cli {

/// All that is said of one track.
struct Report {
  /// A few lines, for a person.
  std::string text() const;
  /// One line.
  std::string json() const;

  std::string input;
  std::string numbers;  ///< Of the track, or those that it is joined from, as --track takes them.
  bool has_others;      ///< The file has more audio.
  std::string language;
  std::string title;
  std::string codec;
  int rate;
  Results results;
  std::vector<Remark> remarks;
};

}  // namespace soundstage::cli
