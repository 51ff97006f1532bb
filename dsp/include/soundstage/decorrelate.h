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

  static constexpr auto table() {
    using S = DecorrelateSettings;
    return std::to_array<SettingRow<S>>({
        {"amount", &S::amount, kAmount, "How much of the signal is diffused, at constant power"},
        {"low-cut", &S::low_cut_hertz, kLowCutHertz,
         "Frequency below which the channels stay coherent, in Hz"},
        {"keep-transients", &S::keep_transients, kFlag, "Let onsets past the filters"},
        {"seed", &S::seed, kSeed, "Picks another repeatable set of filters", Transition::kRedesign},
    });
  }
};

SOUNDSTAGE_API Intake intake_of(const DecorrelateSettings& settings);

/// Makes channels unlike each other at constant power. Mono is shared among all the loudspeakers;
/// other input keeps its own. An LFE is only delayed.
SOUNDSTAGE_API std::unique_ptr<Effect<DecorrelateSettings>> make_decorrelate(
    const DecorrelateSettings& settings, const Format& format);

}  // namespace soundstage
