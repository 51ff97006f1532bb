#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/chain/element_spec.h"
#include "cli/media/input/input_options.h"
#include "cli/media/output/output_options.h"

namespace soundstage::cli {

enum class Action {
  kHelp,
  kVersion,
  kRender,
  kAnalyse,
  kCheck,
  kPlay,
  kPlot,
  kText,
  kServe,
  kSet,
  kStatus
};

struct LoudnessTarget {
  std::string option() const { return of_talk ? "--dialogue-loudness" : "--loudness"; }

  double lufs;
  bool of_talk;  ///< It is measured only while somebody speaks.
};

/// One chain of the line, with the options that hold for it.
struct Recipe {
  InputOptions input;
  std::vector<ElementSpec> elements{};  ///< In the order that the audio passes them.
  std::optional<LoudnessTarget> loudness{};
  TrackOptions track{};
  std::string prefix{};  ///< For messages, to tell it from others.
};

struct Arguments {
  /// Throws Failure.
  static Arguments parse(const std::vector<std::string>& words);

  bool is_piece() const { return start_seconds > 0 || duration_seconds; }

  Action action = Action::kHelp;
  InputOptions input;               ///< Each recipe has these, and its own tracks and channels.
  std::vector<std::string> inputs;  ///< To analyse.
  OutputOptions output;
  std::vector<Recipe> recipes;
  std::string kind;
  std::string device;  ///< Whose settings `set` changes; empty for those of all.
  bool reset = false;
  double start_seconds = 0;
  std::optional<double> duration_seconds;
  bool json = false;
  bool quiet = false;
  bool strict = false;
};

extern const char* const kUsage;

}  // namespace soundstage::cli
