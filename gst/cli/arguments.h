#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/chain/element_spec.h"
#include "cli/media/input/input_options.h"
#include "cli/media/output/output_options.h"

namespace soundstage::cli {

enum class Action { kHelp, kVersion, kRender, kCheck, kPlay, kPlot, kText, kServe, kSet, kStatus };

struct Arguments {
  /// Throws Failure.
  static Arguments parse(const std::vector<std::string>& words);

  bool is_piece() const { return start_seconds > 0 || duration_seconds; }

  Action action = Action::kHelp;
  InputOptions input;
  OutputOptions output;
  std::vector<ElementSpec> elements;  ///< In the order that the audio passes them.
  std::string kind;
  std::string device;  ///< Whose settings `set` changes; empty for those of all.
  bool reset = false;
  double start_seconds = 0;
  std::optional<double> duration_seconds;
  std::optional<double> loudness_lufs;
  bool json = false;
  bool quiet = false;
  bool strict = false;
};

extern const char* const kUsage;

}  // namespace soundstage::cli
