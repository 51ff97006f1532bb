#pragma once

#include <soundstage/processor.h>

#include <memory>

namespace soundstage {

enum class UpmixMethod {
  kSpectral,  ///< Separates centre, sides and ambience in each frequency band.
};

struct UpmixSettings {
  static constexpr Range kCenter{0, 1};
  static constexpr Range kDialogueDb{-12, 12};
  static constexpr Range kSurround{0, 1};
  static constexpr Range kHeight{0, 1};
  static constexpr Range kSurroundDelayMs{0, 50};
  static constexpr Range kWidth{0, 2};
  static constexpr Range kWindowMs{5, 170};

  UpmixMethod method = UpmixMethod::kSpectral;  ///< Design.
  double center = 1;                            ///< 0 leaves a phantom centre, 1 makes a real one.
  double dialogue_db = 0;                       ///< Gain on the extracted centre.
  double surround = 0.6;                        ///< Share of the ambience's power sent behind.
  double height = 0.3;                          ///< Share of the ambience's power sent above.
  double surround_delay_ms = 10;                ///< Of that ambience.
  double width = 1;                             ///< Gain on the difference signal.
  double window_ms = 43;                        ///< Design. Length of the spectral analysis.
};

/// Spreads mono or stereo over `format.output`. Input with more channels keeps its loudspeakers,
/// or is folded down if they are missing. The latency is the same for every input layout.
SOUNDSTAGE_API std::unique_ptr<Effect<UpmixSettings>> make_upmix(const UpmixSettings& settings,
                                                                 const Format& format);

}  // namespace soundstage
