#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "cli/chain/element_spec.h"
#include "cli/media/audio_format.h"

namespace soundstage::cli {

class InputFile;

/// What the command adds to the levels that the user has set.
struct Levels {
  double gain_db = 0;
  std::optional<double> ceiling_db;  ///< For true peaks.
  bool limit = true;
};

/// The elements as they are set for one input. Each is told of the sound field that reaches it, and
/// only the last one limits, unless the user says otherwise.
class Plan {
 public:
  /// Throws Failure for settings that cannot work on that input.
  Plan(std::vector<ElementSpec> typed, const AudioFormat& input, const Warn& warn);

  /// What they make of it when nothing downstream decides.
  const AudioFormat& output() const { return output_; }

  /// The level that the user has the last element hold, or nothing if it does not limit.
  std::optional<double> ceiling_db() const;
  bool states_ceiling() const { return elements_.back().sets("ceiling"); }

  struct Levelled {
    std::vector<ElementSpec> elements;
    float input_gain;  ///< What the last element's `gain` cannot give.
  };
  Levelled at(const Levels& levels) const;

  /// The output for another input layout. Throws Failure.
  Layout output_for(const Layout& input) const;

 private:
  std::vector<ElementSpec> elements_;
  AudioFormat output_;
};

/// Channels that the input does not place are tried as they are. If the elements refuse that, or
/// `check` throws Failure for their output, the input is given its usual layout, with a warning.
Plan plan_for(const std::vector<ElementSpec>& typed, InputFile& input,
              const std::function<void(const AudioFormat&)>& check, const Warn& warn);

}  // namespace soundstage::cli
