#pragma once

#include <soundstage/processor.h>

#include <memory>

namespace soundstage {

enum class DownmixMethod {
  kMatrix,  ///< Adds the channels at fixed gains, with no latency.
  kActive,  ///< Also keeps each frequency band at the sum of its channels' powers.
};

/// How the surrounds are carried in a pair of channels, for a decoder to find them again.
enum class SurroundEncoding {
  kNone,
  kDolbySurround,  ///< As one channel.
  kProLogic2,      ///< As left and right.
};

/// A level is that of a channel which has no loudspeaker, in each one that takes it.
struct DownmixSettings {
  /// A level this low leaves the channel out.
  static constexpr double kOffDb = -60;
  static constexpr Range kLevelDb{kOffDb, 6};
  static constexpr Range kLfeLevelDb{kOffDb, 10};

  DownmixMethod method = DownmixMethod::kMatrix;        ///< Design.
  SurroundEncoding encoding = SurroundEncoding::kNone;  ///< Design. Needs a pair as the output.
  double center_level_db = -3.01;
  double surround_level_db = -3.01;  ///< At the default, an encoded surround keeps its power.
  double height_level_db = -3.01;    ///< Also of channels below the listener.
  double lfe_level_db = kOffDb;

  static constexpr auto table() {
    using S = DownmixSettings;
    return std::to_array<SettingRow<S>>({
        {"center-level", &S::center_level_db, kLevelDb,
         "Level of a centre that has no loudspeaker, in dB; -60 is off"},
        {"surround-level", &S::surround_level_db, kLevelDb,
         "Level of a surround that has no loudspeaker, in dB; -60 is off"},
        {"height-level", &S::height_level_db, kLevelDb,
         "Level of a height channel that has no loudspeaker, in dB; -60 is off"},
        {"lfe-level", &S::lfe_level_db, kLfeLevelDb,
         "Level of an LFE that has no loudspeaker, in dB; -60 is off"},
    });
  }
};

/// Folds `format.input` down to `format.output`. Input that the output can hold passes bit for bit.
/// The latency is the same for every input layout.
SOUNDSTAGE_API std::unique_ptr<Effect<DownmixSettings>> make_downmix(
    const DownmixSettings& settings, const Format& format);

}  // namespace soundstage
