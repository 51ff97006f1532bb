#pragma once

#include <soundstage/channels.h>
#include <soundstage/processor.h>

#include <memory>
#include <string>

namespace soundstage {

struct DialogueEnhanceSettings {
  /// A gain this low leaves that part out.
  static constexpr double kOffDb = -60;
  static constexpr Range kSpeechDb{kOffDb, 15};
  static constexpr Range kBackgroundDb{kOffDb, 6};
  static constexpr Range kNight{0, 1};
  static constexpr Range kTargetLufs{-40, -10};
  static constexpr Range kVolumeDb{-90, 20};

  double speech_db = 6;
  double background_db = 0;  ///< On all that is not speech.
  double night = 0;          ///< How far quiet talk is brought up, and loud scenes down.
  std::string model{};       ///< Design. A model file; empty for the installed one.

  double target_lufs = -27;  ///< Toward which `night` and `auto_volume` work.
  double volume_db = 0;      ///< Of a volume control ahead of the effect. It moves the target.
  bool low_latency = false;  ///< Design. No look-ahead.
  bool auto_volume = false;  ///< Slowly brings every programme to the target, ahead of the rest.

  static constexpr auto table() {
    using S = DialogueEnhanceSettings;
    return std::to_array<SettingRow<S>>({
        {"speech", &S::speech_db, kSpeechDb, "Gain on speech, in dB; -60 is off"},
        {"background", &S::background_db, kBackgroundDb, "Gain on all else, in dB; -60 is off"},
        {"night", &S::night, kNight, "How far quiet talk is brought up, and loud scenes down"},
        {"auto-volume", &S::auto_volume, kFlag, "Slowly bring every programme to the target"},
        {"target", &S::target_lufs, kTargetLufs,
         "The loudness toward which night and auto-volume work, in LUFS"},
        {"low-latency", &S::low_latency, kFlag,
         "Work with no look-ahead, for games, calls and live sound", Transition::kRedesign},
        {"volume", &S::volume_db, kVolumeDb},
    });
  }
};

SOUNDSTAGE_API Intake intake_of(const DialogueEnhanceSettings& settings);

/// Why the installed model cannot be found; empty if it can.
SOUNDSTAGE_API std::string missing_dialogue_model();

/// Its reading is the presence of speech, from 0 to 1.
using DialogueEnhance = MeteredEffect<DialogueEnhanceSettings, double>;

/// Gives speech and its background a gain each, on the loudspeakers where they were. The output
/// usually has the input's layout; on another, each channel goes to the nearest loudspeakers.
///
/// While the two gains are equal and `night` is 0, it does not listen: it costs little and reads 0,
/// and at 0 dB the input passes bit for bit. The latency, about 43 ms, depends only on the rate;
/// with `low_latency` there is none.
SOUNDSTAGE_API std::unique_ptr<DialogueEnhance> make_dialogueenhance(
    const DialogueEnhanceSettings& settings, const Format& format);

}  // namespace soundstage
