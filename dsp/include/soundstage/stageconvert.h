#pragma once

#include <soundstage/channels.h>
#include <soundstage/processor.h>

#include <array>
#include <memory>

namespace soundstage {

/// The formats of Gerzon's cascadable hierarchy.
enum class StageFormat {
  kAuto,
  kMono,
  kStereo,
  kThreeFront,
  kFourFront,
  kFiveFront,
  kTwoOne,
  kThreeOne,
  kTwoTwo,
  kThreeTwo,
  kB,
  kBe,
  kBf,
  kBef,
  kFrontTransmission,
  kSurroundTransmission,
  kFourOne,
  kFourTwo,
  kFiveOne,
  kFiveTwo,
  kBFront,  ///< These two are for input only.
  kBRear,
};

struct NamedStageFormat {
  StageFormat format;
  const char* name;
  const char* description;
};

/// In the order of the enumeration.
inline constexpr std::array<NamedStageFormat, 22> kNamedStageFormats{{
    {StageFormat::kAuto, "auto", "What the channel mask says"},
    {StageFormat::kMono, "mono", "One loudspeaker"},
    {StageFormat::kStereo, "stereo", "Two in front"},
    {StageFormat::kThreeFront, "3.0", "Three in front"},
    {StageFormat::kFourFront, "4-front", "Four in front"},
    {StageFormat::kFiveFront, "5-front", "Five in front"},
    {StageFormat::kTwoOne, "2-1", "Two in front, one behind"},
    {StageFormat::kThreeOne, "4.0", "Three in front, one behind"},
    {StageFormat::kTwoTwo, "quad", "Two in front, two behind"},
    {StageFormat::kThreeTwo, "5.0", "Three in front, two behind"},
    {StageFormat::kB, "b-format", "Horizontal Ambisonics: W X Y"},
    {StageFormat::kBe, "be-format", "With a steadier front: W X Y E"},
    {StageFormat::kBf, "bf-format", "With front and rear kept apart: W X Y F"},
    {StageFormat::kBef, "bef-format", "With both: W X Y E F"},
    {StageFormat::kFrontTransmission, "front-transmission", "The first 2 to 5 of L R T T4 T5"},
    {StageFormat::kSurroundTransmission, "surround-transmission",
     "The first 1 to 5, or all, of M S B T F T4 T5"},
    {StageFormat::kFourOne, "4-front-1", "Four in front, one behind"},
    {StageFormat::kFourTwo, "4-front-2", "Four in front, two behind"},
    {StageFormat::kFiveOne, "5-front-1", "Five in front, one behind"},
    {StageFormat::kFiveTwo, "5-front-2", "Five in front, two behind"},
    {StageFormat::kBFront, "b-format-front", "Input only: W X Y with all its sounds in front"},
    {StageFormat::kBRear, "b-format-rear", "Input only: W X Y with all its sounds behind"},
}};

struct StageConvertSettings {
  StageFormat from = StageFormat::kAuto;  ///< Design.
  StageFormat to = StageFormat::kAuto;    ///< Design.
  bool shelf = false;     ///< Up from stereo: a firmer centre below 5 kHz, more width above.
  bool depleted = false;  ///< Design. BE and BEF hold W - E and X - sqrt(2) E for W and X.
  bool improve = false;   ///< Up from three or four in front: steadier below 5 kHz, wider above.
  /// Design. Front transmission sends only what its stereo pair does not predict, and has one more
  /// channel, the last, for the prediction's gains. A Chain leaves that channel's level alone.
  bool side_chain = false;

  static constexpr auto table() {
    using S = StageConvertSettings;
    return std::to_array<SettingRow<S>>({
        {"shelf", &S::shelf, kFlag,
         "Up from stereo, a firmer centre below 5 kHz and more width above"},
        {"depleted", &S::depleted, kFlag, "BE and BEF have a centre-front sound in E alone",
         Transition::kRedesign},
        {"improve", &S::improve, kFlag,
         "Up from three or four front channels, steadier below 5 kHz and wider above"},
        {"side-chain", &S::side_chain, kFlag,
         "Front transmission adapts to the signal, and says how in one more channel",
         Transition::kRedesign},
    });
  }
};

SOUNDSTAGE_API Intake intake_of(const StageConvertSettings& settings);

/// The output layout that holds `settings.to` and the input's LFE, if that has a place there. For
/// kAuto, the fewest loudspeakers that lose nothing. Throws DesignError if `from` does not fit.
SOUNDSTAGE_API Layout stageconvert_output(const StageConvertSettings& settings,
                                          const Layout& input);

/// Converts between any two formats with the gains of US 5,594,800, and no latency. A conversion
/// by way of a third format equals the direct one if the third carries all that the two share.
SOUNDSTAGE_API std::unique_ptr<Effect<StageConvertSettings>> make_stageconvert(
    const StageConvertSettings& settings, const Format& format);

}  // namespace soundstage
