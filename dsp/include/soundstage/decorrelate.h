#pragma once

#include <soundstage/channels.h>
#include <soundstage/processor.h>

#include <memory>

namespace soundstage {

enum class DecorrelateMethod {
  kDiffuse,    ///< All-passes designed by their group delay.
  kCascade,    ///< Five delay all-passes a channel.
  kLauridsen,  ///< Complementary combs.
};

struct DecorrelateSettings {
  static constexpr Range kAmount{0, 1};
  static constexpr Range kLowCutHertz{0, 2000};
  static constexpr Range kSeed{0, 2147483647};

  DecorrelateMethod method = DecorrelateMethod::kDiffuse;  ///< Design.
  double amount = 1;
  double low_cut_hertz = 0;     ///< Below this the channels stay coherent.
  bool keep_transients = true;  ///< Onsets go past the filters.
  int seed = 0;                 ///< Design. Picks another set of filters.
};

SOUNDSTAGE_API Intake intake_of(const DecorrelateSettings& settings);

/// Makes channels unlike each other at constant power. Mono is shared among all the loudspeakers;
/// other input keeps its own. An LFE is only delayed.
SOUNDSTAGE_API std::unique_ptr<Effect<DecorrelateSettings>> make_decorrelate(
    const DecorrelateSettings& settings, const Format& format);

}  // namespace soundstage
