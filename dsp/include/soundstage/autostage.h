#pragma once

#include <soundstage/channels.h>
#include <soundstage/dialogueenhance.h>
#include <soundstage/downmix.h>
#include <soundstage/processor.h>

#include <memory>
#include <string>
#include <string_view>

namespace soundstage {

/// What the listener has.
enum class Listening {
  kAuto,  ///< Loudspeakers. A host that knows of headphones puts kHeadphones in its place.
  kSpeakers,
  kHeadphones,
  kTelevision,  ///< Two small loudspeakers close together, with virtual ones round the listener.
};

/// Which side of a stereo input is played, where each carries a language.
enum class DualMono { kBoth, kLeft, kRight };

struct AutostageSettings {
  static constexpr Range kDialogueDb = DialogueEnhanceSettings::kSpeechDb;
  static constexpr Range kNight = DialogueEnhanceSettings::kNight;
  static constexpr Range kTargetLufs = DialogueEnhanceSettings::kTargetLufs;
  static constexpr Range kAngleDegrees{-360, 360};

  Listening listen = Listening::kAuto;  ///< Design.
  Content content = Content::kAuto;     ///< Design.
  double dialogue_db = 0;               ///< Gain on speech.
  double night = 0;                     ///< How far quiet talk is brought up, and loud scenes down.
  bool upmix = true;   ///< Design. False keeps every channel on its own loudspeaker.
  std::string sofa{};  ///< Design. As in VirtualSurroundSettings.

  // These turn a sound field, or virtual loudspeakers, as in AmbidecodeSettings.
  double yaw_degrees = 0;
  double pitch_degrees = 0;
  double roll_degrees = 0;

  DualMono dual_mono = DualMono::kBoth;  ///< Design. One side plays as mono.
  bool repair = false;                   ///< Design. As in UpmixSettings.

  // As in DialogueEnhanceSettings.
  double target_lufs = DialogueEnhanceSettings{}.target_lufs;
  double volume_db = 0;

  // What the stream states, if it does: the levels of its fold-down, and that it encodes surrounds.
  double center_level_db = DownmixSettings{}.center_level_db;
  double surround_level_db = DownmixSettings{}.surround_level_db;
  bool matrix_surround = false;

  bool low_latency = false;  ///< Design. No effect looks ahead.
  bool auto_volume = false;  ///< As in DialogueEnhanceSettings, but it needs no model.

  std::string hesuvi{};  ///< Design. As in VirtualSurroundSettings.
  /// Design. On headphones, mono and stereo play from virtual loudspeakers, as they always do in a
  /// measured room.
  bool virtual_stereo = false;

  /// Design. The dialogue enhancer is built in only if this holds, and its model is installed.
  /// Where it is, `dialogue_db` and `night` glide; where it is not, they are ignored.
  bool enhances_dialogue() const { return dialogue_db != 0 || night != 0; }

  static constexpr auto table() {
    using S = AutostageSettings;
    return std::to_array<SettingRow<S>>({
        {"dialogue", &S::dialogue_db, kDialogueDb, "Gain on speech, in dB; -60 is off"},
        {"night", &S::night, kNight, "How far quiet talk is brought up, and loud scenes down"},
        {"auto-volume", &S::auto_volume, kFlag, "Slowly bring every programme to the target"},
        {"target", &S::target_lufs, kTargetLufs,
         "The loudness toward which night and auto-volume work, in LUFS"},
        {"repair", &S::repair, kFlag, "Put right mono with one side late, weaker or dead",
         Transition::kRedesign},
        {"upmix", &S::upmix, kFlag, "Fill the loudspeakers that the input has no channel for",
         Transition::kRedesign},
        {"low-latency", &S::low_latency, kFlag,
         "Work with no look-ahead, for games, calls and live sound", Transition::kRedesign},
        {"virtual-stereo", &S::virtual_stereo, kFlag,
         "On headphones, play stereo from virtual loudspeakers", Transition::kRedesign},
        {"yaw", &S::yaw_degrees, kAngleDegrees,
         "Turns a sound field or virtual loudspeakers to the left, in degrees"},
        {"pitch", &S::pitch_degrees, kAngleDegrees, "Turns their front upwards, in degrees"},
        {"roll", &S::roll_degrees, kAngleDegrees, "Turns their left side upwards, in degrees"},
        {"volume", &S::volume_db, DialogueEnhanceSettings::kVolumeDb},
        {"center-level", &S::center_level_db, DownmixSettings::kLevelDb},
        {"surround-level", &S::surround_level_db, DownmixSettings::kLevelDb},
        {"matrix-surround", &S::matrix_surround, kFlag},
    });
  }
};

/// Its reading is the route: the input, and the effects that are at work on it, such as
/// "5.1, dialogueenhance, virtualsurround". The text lasts as long as the effect.
using Autostage = MeteredEffect<AutostageSettings, std::string_view>;

SOUNDSTAGE_API Intake intake_of(const AutostageSettings& settings);

/// The output that the settings call for when nothing else decides: stereo for headphones or a
/// television, and otherwise 5.1, or the input's own loudspeakers if those do not fit into that.
SOUNDSTAGE_API Layout autostage_output(const AutostageSettings& settings, const Layout& input);

/// Puts `format.input` on `format.output`, through whichever of the other effects suit the two.
/// Headphones or a television take the front pair of a larger output, and a mono output gets a
/// plain fold-down. The latency is the same for all loudspeaker feeds, whatever their layout. None
/// of the effects limits, so one Chain serves for all.
SOUNDSTAGE_API std::unique_ptr<Autostage> make_autostage(const AutostageSettings& settings,
                                                         const Format& format);

}  // namespace soundstage
