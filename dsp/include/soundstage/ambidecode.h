#pragma once

#include <soundstage/channels.h>
#include <soundstage/processor.h>

#include <memory>
#include <string>

namespace soundstage {

/// What the input's channels are. They are read by index, whatever their mask.
enum class FieldInput {
  /// What the layout says, or else AmbiX if the count is a square, or two more and unpositioned for
  /// a head-locked stereo pair. Anything else is loudspeaker feeds, which pass through to
  /// loudspeakers, play on virtual ones for the ears, and are encoded for the other outputs.
  kAuto,
  kAmbix,  ///< ACN order and SN3D scale, with or without a head-locked pair.
  kN3d,    ///< The same in N3D scale.
  kFuma,
  kUhj,          ///< Two to four channels.
  kUmx,          ///< Omnidirectional and phasor, and perhaps its conjugate.
  kSuperStereo,  ///< Plain stereo, wrapped round the front.
};

enum class FieldOutput {
  kSpeakers,
  kBinaural,
  kTransaural,  ///< Binaural over two loudspeakers.
  kUhj,
  kUmx,
  kAmbix,
  kFuma,
};

constexpr bool is_for_ears(FieldOutput output) {
  return output == FieldOutput::kBinaural || output == FieldOutput::kTransaural;
}

/// Where the phasiness of UHJ and UMX is taken away.
enum class Bias {
  kOff,
  kForward,
  kAdaptive,  ///< From the dominant source, wherever it is.
  /// Three whole channels have none, so this adds some behind, which is then louder and more
  /// diffuse. It takes first-order B-format too.
  kThreeChannel,
};

enum class Weighting {
  kMaxRe,       ///< The sharpest images.
  kInPhase,     ///< No loudspeaker in antiphase, for large audiences.
  kBasic,       ///< The velocity decode at all frequencies.
  kPanningLaw,  ///< The law for three loudspeakers. For a front stage only.
};

enum class DecodeMethod {
  kLinear,
  kParametric,  ///< Sharpens the direct sounds of first-order input. Higher orders stay linear.
};

struct AmbidecodeSettings {
  static constexpr Range kAngleDegrees{-360, 360};
  static constexpr Range kDominanceDb{-12, 12};
  static constexpr Range kCrossoverHertz{100, 2000};
  static constexpr Range kBiasAmount{0, 1};
  static constexpr Range kWidth{0, 0.7};
  static constexpr Range kThirdChannel{0, 1};
  static constexpr Range kOrder{0, 7};
  static constexpr Range kThirdCutoffHertz{0, 20000};

  FieldInput format = FieldInput::kAuto;        ///< Design.
  FieldOutput output = FieldOutput::kSpeakers;  ///< Design.
  std::string config{};  ///< Design. An AmbDec or IEM JSON file: a decoder, or a layout.
  std::string sofa{};    ///< Design. As in VirtualSurroundSettings.

  // The scene turns by yaw, then pitch, then roll, each about an axis of the listener's. So the
  // negated angles of a head tracker keep it still.
  double yaw_degrees = 0;    ///< Moves a front source to the left.
  double pitch_degrees = 0;  ///< Moves a front source up.
  double roll_degrees = 0;   ///< Moves a left source up.
  double dominance_db = 0;   ///< On the front, and as much off the rear.

  bool dual_band = true;  ///< Design. A velocity decode below the crossover.
  double crossover_hertz = 400;
  Weighting weighting = Weighting::kMaxRe;  ///< Design.
  Bias bias = Bias::kForward;               ///< Design.
  double bias_amount = 0.4;                 ///< Of the forward and three-channel bias.
  double width = 0.593;                     ///< Of Super Stereo.

  DecodeMethod method = DecodeMethod::kLinear;  ///< Design.
  /// Design. How much of it is used, in UHJ or UMX input. Of B-format on a front stage, it is W -
  /// X.
  double third_channel = 1;
  /// Design. Of the AmbiX or FuMa that ambidecode_output() calls for. 0 keeps the input's, or gives
  /// third order for a sharpened field and for loudspeaker feeds.
  int order = 0;
  std::string hesuvi{};  ///< Design. As in VirtualSurroundSettings.
  double bias_azimuth_degrees =
      0;  ///< The direction that those two favour, before the scene turns.
  double third_cutoff_hertz =
      0;  ///< Design. The third channel is not used above it; 0 for no limit.

  static constexpr auto table() {
    using S = AmbidecodeSettings;
    return std::to_array<SettingRow<S>>({
        {"order", &S::order, kOrder,
         "Of ambix or fuma output; 0 for the input's, or 3 where it can be higher",
         Transition::kRedesign},
        {"yaw", &S::yaw_degrees, kAngleDegrees, "Turns a front source to the left, in degrees"},
        {"pitch", &S::pitch_degrees, kAngleDegrees, "Turns a front source upwards, in degrees"},
        {"roll", &S::roll_degrees, kAngleDegrees, "Turns a left source upwards, in degrees"},
        {"dominance", &S::dominance_db, kDominanceDb,
         "Gain on the front, and loss on the rear, in dB"},
        {"dual-band", &S::dual_band, kFlag,
         "Decode for velocity below the crossover and for energy above", Transition::kRedesign},
        {"crossover", &S::crossover_hertz, kCrossoverHertz, "Between those bands, in Hz"},
        {"bias-amount", &S::bias_amount, kBiasAmount, "Of the forward and three-channel bias"},
        {"bias-azimuth", &S::bias_azimuth_degrees, kAngleDegrees,
         "The direction that they favour, in degrees to the left"},
        {"third-channel", &S::third_channel, kThirdChannel,
         "How much is used of the third channel of UHJ or UMX, or of W - X on a front stage",
         Transition::kRedesign},
        {"third-cutoff", &S::third_cutoff_hertz, kThirdCutoffHertz,
         "The top of the third channel of UHJ or UMX, in Hz; 0 for none", Transition::kRedesign},
        {"width", &S::width, kWidth, "Of super-stereo"},
    });
  }
};

SOUNDSTAGE_API Intake intake_of(const AmbidecodeSettings& settings);

/// The output that the settings call for when nothing else decides. Throws DesignError.
SOUNDSTAGE_API Layout ambidecode_output(const AmbidecodeSettings& settings, const Layout& input);

/// Decodes a sound field. A source comes out with the power of its SN3D W channel. Designs are
/// shared among the instances in a process.
SOUNDSTAGE_API std::unique_ptr<Effect<AmbidecodeSettings>> make_ambidecode(
    const AmbidecodeSettings& settings, const Format& format);

}  // namespace soundstage
