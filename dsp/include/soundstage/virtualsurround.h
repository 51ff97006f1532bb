#pragma once

#include <soundstage/channels.h>
#include <soundstage/processor.h>

#include <memory>
#include <string>

namespace soundstage {

enum class VirtualOutput {
  kBinaural,    ///< Headphones.
  kTransaural,  ///< Two loudspeakers, where the output layout says that they stand.
  kCrossfeed,   ///< Headphones with no head: stereo, with some bass of each side on the other.
};

struct VirtualSurroundSettings {
  /// A level this low leaves the LFE out.
  static constexpr double kOffDb = -60;
  static constexpr Range kRoom{0, 1};
  static constexpr Range kAngleDegrees{-360, 360};
  static constexpr Range kPairAngleDegrees{3, 90};
  static constexpr Range kLfeLevelDb{kOffDb, 10};
  static constexpr Range kCrossfeedLevelDb{kOffDb, 0};

  VirtualOutput output = VirtualOutput::kBinaural;  ///< Design.
  /// Design. The responses of a head or of a measured room; empty for the head that libmysofa
  /// installs.
  std::string sofa{};
  double room = 0.3;  ///< How much of a small room is added to a head.
  /// Design. Where the input's loudspeakers stand, as Layout::from_positions() reads it; empty for
  /// the input's own places.
  std::string virtual_positions{};

  // The loudspeakers turn by yaw, then pitch, then roll, each about an axis of the listener's. So
  // the negated angles of a head tracker keep them still.
  double yaw_degrees = 0;    ///< Moves the centre to the left.
  double pitch_degrees = 0;  ///< Moves the centre up.
  double roll_degrees = 0;   ///< Moves a loudspeaker on the left up.

  double lfe_level_db = 0;         ///< In each ear.
  double crossfeed_level_db = -5;  ///< The bass of one side in the far ear, against the near one.

  std::string hesuvi{};  ///< Design. A WAV file of 7 or 14 responses, played in place of `sofa`.
  /// Design. How far to each side the two real loudspeakers stand, unless the output layout is
  /// measured.
  double pair_angle_degrees = 30;
  /// Design. For a stereo input and a head: a sound in the centre keeps its tone.
  bool even_centre = false;

  static constexpr auto table() {
    using S = VirtualSurroundSettings;
    return std::to_array<SettingRow<S>>({
        {"room", &S::room, kRoom, "How much of a small room is heard"},
        {"yaw", &S::yaw_degrees, kAngleDegrees, "Turns the centre to the left, in degrees"},
        {"pitch", &S::pitch_degrees, kAngleDegrees, "Turns the centre upwards, in degrees"},
        {"roll", &S::roll_degrees, kAngleDegrees, "Turns the left side upwards, in degrees"},
        {"lfe-level", &S::lfe_level_db, kLfeLevelDb,
         "Level of the LFE in each ear, in dB; -60 is off"},
        {"crossfeed-level", &S::crossfeed_level_db, kCrossfeedLevelDb,
         "Bass in the far ear against the near one, in dB; -60 is off"},
        {"pair-angle", &S::pair_angle_degrees, kPairAngleDegrees,
         "Degrees to each side at which two real loudspeakers stand, unless positions says",
         Transition::kRedesign},
    });
  }
};

SOUNDSTAGE_API Intake intake_of(const VirtualSurroundSettings& settings);

/// That of binaural output, whatever the head or room.
SOUNDSTAGE_API std::size_t binaural_latency(int rate);

/// Up to 14 of the loudspeakers of the measured room that the settings name, spread round the
/// listener; none if they name a head. Throws DesignError for a file that cannot be used.
SOUNDSTAGE_API Layout measured_loudspeakers(const VirtualSurroundSettings& settings, int rate);

/// Plays `format.input` on virtual loudspeakers, for a pair of channels. The latency is the same
/// for every input layout. Designs are shared among the instances in a process.
SOUNDSTAGE_API std::unique_ptr<Effect<VirtualSurroundSettings>> make_virtualsurround(
    const VirtualSurroundSettings& settings, const Format& format);

}  // namespace soundstage
