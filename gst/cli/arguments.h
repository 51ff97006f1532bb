#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/element_spec.h"

namespace soundstage::cli {

enum class Action { kHelp, kVersion, kRender, kPlay, kPlot };

struct Arguments {
  /// Throws Failure.
  static Arguments parse(const std::vector<std::string>& words);

  bool is_piece() const { return start_seconds > 0 || duration_seconds; }

  Action action = Action::kHelp;
  std::string input;
  std::string output;
  ElementSpec element;
  std::string kind;
  double start_seconds = 0;
  std::optional<double> duration_seconds;
  bool force = false;
  bool json = false;
  bool quiet = false;
};

extern const char* const kUsage;

}  // namespace soundstage::cli
