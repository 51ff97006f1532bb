#pragma once

#include <soundstage/channels.h>

#include <optional>
#include <vector>

#include "cli/chain/element_spec.h"
#include "cli/media/audio_format.h"

namespace soundstage::cli {

struct Recipe;
class Survey;

/// What the command adds to the levels that the user has set.
struct Levels {
  double gain_db = 0;
  std::optional<double> ceiling_db;  ///< For true peaks.
  bool limit = true;
};

/// The elements as they are set for one input. Only the last one limits, unless the user says
/// otherwise.
class Plan {
 public:
  /// Throws Failure for settings that cannot work on that input.
  Plan(std::vector<ElementSpec> typed, const AudioFormat& input, std::optional<Heard> heard = {});

  /// What the elements are to be told of the input's signal.
  std::optional<Heard> heard() const { return heard_; }
  /// Whether they would have to listen to it themselves.
  bool listens() const { return listens_; }

  /// What they make of it when nothing downstream decides.
  const AudioFormat& output() const { return output_; }

  /// The level that the user has the last element hold, or nothing if it does not limit.
  std::optional<double> ceiling_db() const;
  bool states_ceiling() const { return elements_.back().sets("ceiling"); }
  /// Whether the last channel is data, which only works sample for sample.
  bool sends_data() const;

  struct Levelled {
    std::vector<ElementSpec> elements;
    float input_gain;  ///< What the last element's `gain` cannot give.
  };
  Levelled at(const Levels& levels) const;

  /// The output for another input layout. Throws Failure.
  Layout output_for(const Layout& input) const { return try_out(input, {}).output; }

 private:
  struct Trial {
    Layout output;
    bool listens;
    bool matrix_surround;
  };
  Trial try_out(const Layout& input, std::optional<Heard> heard) const;

  std::vector<ElementSpec> elements_;
  std::optional<Heard> heard_;
  AudioFormat output_;
  bool listens_ = false;
};

/// Has the survey listen first, if that matters to the elements.
Plan plan_for(const Recipe& recipe, const AudioFormat& input, Survey& survey, std::size_t take = 0);

}  // namespace soundstage::cli
