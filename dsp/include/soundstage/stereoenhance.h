#pragma once

#include <soundstage/processor.h>

#include <memory>

namespace soundstage {

enum class EnhanceMethod {
  kAdaptive,  ///< Maher's lattice, with feedback from its output.
  kLattice,   ///< The same without.
  kShuffle,   ///< A fixed width, with a wider bass.
};

/// When a difference signal is made by decorrelation first.
enum class MonoMode { kAuto, kOn, kOff };

struct StereoEnhanceSettings {
  static constexpr Range kAmount{0, 1};
  static constexpr Range kDirect{0.25, 1};
  static constexpr Range kMonoBassHertz{0, 500};

  EnhanceMethod method = EnhanceMethod::kAdaptive;  ///< Design.
  double amount = 0.5;                              ///< 0 leaves the input untouched.
  double direct = 1;  ///< The patent's LRF: less favours the cross paths.
  /// Design. Keeps loudness and tone and stays out of antiphase; false gives the patent's gains.
  bool match = true;
  MonoMode mono = MonoMode::kAuto;
  double mono_bass_hertz = 120;  ///< Below this nothing is widened.

  static constexpr auto table() {
    using S = StereoEnhanceSettings;
    return std::to_array<SettingRow<S>>({
        {"amount", &S::amount, kAmount, "0 leaves the input untouched, 1 is the whole effect"},
        {"direct", &S::direct, kDirect, "Weight of the lattice's direct paths; less is wider"},
        {"match", &S::match, kFlag, "Keep loudness and tone, and stay out of antiphase",
         Transition::kRedesign},
        {"mono-bass", &S::mono_bass_hertz, kMonoBassHertz,
         "Frequency below which nothing is widened, in Hz"},
    });
  }
};

/// Its reading is the similarity of the input's channels, from 0 to 1.
using StereoEnhance = MeteredEffect<StereoEnhanceSettings, double>;

/// Widens mono or stereo, the more the more alike its channels are. Other input passes through.
SOUNDSTAGE_API std::unique_ptr<StereoEnhance> make_stereoenhance(
    const StereoEnhanceSettings& settings, const Format& format);

}  // namespace soundstage
