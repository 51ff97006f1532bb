#pragma once

#include <soundstage/processor.h>

#include <memory>

namespace soundstage {

enum class UpmixMethod {
  kSpectral,  ///< Separates centre, sides and ambience in each frequency band.
  kSteered,   ///< Follows the dominant direction of the whole signal, with no look-ahead.
  kMatrix,    ///< Fixed and energy-preserving.
};

/// Which loudspeakers of a front stage of four or more a source is steered to.
enum class Centers {
  kOne,  ///< Left, centre and right, which a fixed matrix then spreads over them all.
  kAll,  ///< The two that are nearest to it.
};

enum class LfeMode {
  kOff,
  kRedirect,  ///< Moves the bass there.
  kCopy,      ///< Leaves it in the other loudspeakers too.
};

/// Whether sound in antiphase was put there by a surround encoder, and so belongs behind.
enum class MatrixSurround {
  kAuto,
  kOn,   ///< For Dolby Surround and Pro Logic II.
  kOff,  ///< For music.
};

/// What the input is taken for, whatever its layout.
enum class UpmixProgramme { kMono, kStereo, kMatrixSurround, kSurround };

struct UpmixSettings {
  static constexpr Range kCenter{0, 1};
  static constexpr Range kDialogueDb{-12, 12};
  static constexpr Range kSurround{0, 1};
  static constexpr Range kHeight{0, 1};
  static constexpr Range kSurroundDelayMs{0, 50};
  static constexpr Range kWidth{0, 2};
  static constexpr Range kLfeCutoffHertz{40, 250};
  static constexpr Range kWindowMs{5, 170};
  static constexpr Range kAngleDegrees{0, 90};
  static constexpr Range kBassCrossoverHertz{40, 1000};

  UpmixMethod method = UpmixMethod::kSpectral;  ///< Design.
  double center = 1;                            ///< 0 leaves a phantom centre, 1 makes a real one.
  double dialogue_db = 0;                       ///< Gain on the extracted centre.
  double surround = 0.6;                        ///< Share of the ambience's power sent behind.
  double height = 0.3;                          ///< Share of the ambience's power sent above.
  double surround_delay_ms = 10;                ///< Of that ambience.
  double width = 1;                             ///< Gain on the difference signal.
  double window_ms = 43;                        ///< Design. Length of the spectral analysis.

  /// Design. The BS.775 fold-down returns the input, at the cost of constant power and
  /// decorrelation. It holds `dialogue_db` at 0 and `width` at 1.
  bool exact_downmix = false;
  LfeMode lfe = LfeMode::kOff;  ///< Design.
  double lfe_cutoff_hertz = 120;

  // The matrix method sends the cosine of these angles, of the sum signal, to the centre.
  double angle_degrees = 35.26;
  double treble_angle_degrees = 54.74;  ///< Above 5 kHz.
  double bass_angle_degrees = 35.26;
  double bass_crossover_hertz = 200;

  MatrixSurround matrix_surround = MatrixSurround::kAuto;
  /// Design. Multichannel input fills a larger layout, and stereo or mono that it carries is
  /// upmixed.
  bool expand = false;
  /// Design. Mono with one side late, inverted, weaker or dead is put right first.
  bool repair = false;
  /// A factor on `center` for all of stereo that is not talk. It glides, if it was below 1 in the
  /// design and the dialogue model is installed; otherwise it is ignored.
  double music_center = 1;
  Centers centers = Centers::kOne;  ///< Design. Not for the matrix method.
  /// The matrix method's factor on `width` below the bass crossover. Without a real centre it
  /// glides only if it was not 1 in the design.
  double bass_width = 1;

  static constexpr auto table() {
    using S = UpmixSettings;
    return std::to_array<SettingRow<S>>({
        {"center", &S::center, kCenter, "0 leaves a phantom centre, 1 makes a real one"},
        {"music-center", &S::music_center, kCenter, "A factor on center for all that is not talk"},
        {"dialogue", &S::dialogue_db, kDialogueDb, "Gain on the extracted centre, in dB"},
        {"surround", &S::surround, kSurround, "Share of the ambience's power sent behind"},
        {"height", &S::height, kHeight, "Share of the ambience's power sent above"},
        {"surround-delay", &S::surround_delay_ms, kSurroundDelayMs,
         "Delay of the ambience behind and above, in ms"},
        {"width", &S::width, kWidth, "Gain on the difference between left and right"},
        {"window", &S::window_ms, kWindowMs,
         "Length of the spectral analysis, in ms: latency against separation",
         Transition::kRedesign},
        {"exact-downmix", &S::exact_downmix, kFlag, "Make the BS.775 fold-down return the input",
         Transition::kRedesign},
        {"lfe-cutoff", &S::lfe_cutoff_hertz, kLfeCutoffHertz, "Top of that bass, in Hz"},
        {"angle", &S::angle_degrees, kAngleDegrees,
         "Matrix angle in degrees: 0 gives the centre all of the sum, 90 none"},
        {"treble-angle", &S::treble_angle_degrees, kAngleDegrees, "Matrix angle above 5 kHz"},
        {"bass-angle", &S::bass_angle_degrees, kAngleDegrees, "Matrix angle below bass-crossover"},
        {"bass-crossover", &S::bass_crossover_hertz, kBassCrossoverHertz,
         "Where bass-angle and bass-width take over, in Hz"},
        {"bass-width", &S::bass_width, kWidth,
         "Matrix gain on the difference below bass-crossover"},
        {"expand", &S::expand, kFlag,
         "Fill a larger layout from multichannel input, and upmix stereo that it carries",
         Transition::kRedesign},
        {"repair", &S::repair, kFlag, "Put right mono with one side late, inverted, weaker or dead",
         Transition::kRedesign},
    });
  }
};

using Upmix = MeteredEffect<UpmixSettings, UpmixProgramme>;

/// Spreads mono or stereo over `format.output`. Input with more channels keeps its loudspeakers,
/// or is folded down if they are missing. The latency is the same for every input layout.
SOUNDSTAGE_API std::unique_ptr<Upmix> make_upmix(const UpmixSettings& settings,
                                                 const Format& format);

}  // namespace soundstage
