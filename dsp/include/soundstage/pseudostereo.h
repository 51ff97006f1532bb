#pragma once

#include <soundstage/channels.h>
#include <soundstage/processor.h>

#include <memory>
#include <string>

namespace soundstage {

enum class SpreadMethod {
  kUnitary,     ///< A feedback network with no phasiness.
  kOrban,       ///< One all-pass; the mono sum is the input.
  kTwoAllpass,  ///< Feed-forward networks, each with less phasiness than the last.
  kThreeAllpass,
  kFourAllpass,
  /// kThreeAllpass, but mono on three or more front loudspeakers follows their panning law.
  kThreeSpeaker,
};

enum class SpreadFormat {
  kSpeakers,
  kAmbix,
  kFuma,
  kUmx,  ///< Omnidirectional and phasor, and perhaps its conjugate.
};

enum class SpreadChannels {
  kFront,     ///< Mono or stereo input.
  kSurround,  ///< The surrounds of multichannel input.
};

/// What `detect` takes the input for.
enum class Programme { kStereo, kMonoSpeech, kMonoMusic };

struct PseudostereoSettings {
  static constexpr Range kSpreadDegrees{0, 60};
  static constexpr Range kBassSpread{0, 4};
  static constexpr Range kCrossoverHertz{100, 3000};
  static constexpr Range kPoles{4, 50};
  static constexpr Range kPanDegrees{-180, 180};
  static constexpr Range kWidth{0, 2};
  static constexpr Range kMotionHertz{0, 10};
  static constexpr Range kDynamics{0, 1};
  static constexpr Range kEcho{0, 0.9};
  static constexpr Range kEchoDelayMs{10, 2000};
  static constexpr Range kPhaseCutoffHertz{0, 4000};

  /// Peak rotation either way. On loudspeakers 45 reaches them; in a sound field it is azimuth.
  double spread_degrees = 30;
  SpreadMethod method = SpreadMethod::kUnitary;  ///< Design.
  double bass_spread = 1;  ///< Factor on the spread below the crossover. Unitary method only.
  double crossover_hertz = 600;
  int poles = 21;          ///< Design. Half as many sweeps across the stage, over the audio band.
  double pan_degrees = 0;  ///< Centre of the image, to the left; held to 45 on loudspeakers.
  double width = 1;        ///< Of a stereo input, before spreading.
  bool phase_correction = false;     ///< Design. Removes the all-pass phase, at a latency.
  double motion_hertz = 0;           ///< Rate at which each frequency wanders. Unitary method only.
  double dynamics = 0;               ///< How far loud sounds stay sharp.
  bool detect = false;               ///< Design. Centres and spreads only what is mono.
  double stereo_spread_degrees = 0;  ///< What `detect` gives true stereo.
  std::string bands{};  ///< Design. A list of "hertz:q:degrees" that places chosen bands.
  SpreadFormat format = SpreadFormat::kSpeakers;  ///< Design.
  bool solid = false;                             ///< Design. Spreads a sound field in height too.
  SpreadChannels channels = SpreadChannels::kFront;  ///< Design.
  /// Design. Raises `phase_cutoff_hertz` until `phase_correction` takes 6.5 ms.
  bool low_latency = false;
  double echo = 0;  ///< Gain of each repeat on the last. Each is spread once more.
  double echo_delay_ms = 250;
  double phase_cutoff_hertz = 0;  ///< Design. `phase_correction` leaves the poles below it.

  static constexpr auto table() {
    using S = PseudostereoSettings;
    return std::to_array<SettingRow<S>>({
        {"spread", &S::spread_degrees, kSpreadDegrees,
         "Peak rotation either way, in degrees; 45 reaches the loudspeakers"},
        {"bass-spread", &S::bass_spread, kBassSpread, "Factor on the spread below the crossover"},
        {"crossover", &S::crossover_hertz, kCrossoverHertz, "Where bass-spread takes over, in Hz"},
        {"poles", &S::poles, kPoles,
         "Order of the all-pass: more make more sweeps across the stage", Transition::kRedesign},
        {"pan", &S::pan_degrees, kPanDegrees, "Centre of the image, in degrees to the left"},
        {"width", &S::width, kWidth, "Width of a stereo input before spreading"},
        {"phase-correction", &S::phase_correction, kFlag, "Remove the all-pass phase, at a latency",
         Transition::kRedesign},
        {"motion", &S::motion_hertz, kMotionHertz, "Rate at which each frequency wanders, in Hz"},
        {"dynamics", &S::dynamics, kDynamics, "How far loud sounds stay sharp while decays spread"},
        {"detect", &S::detect, kFlag,
         "Centre and spread mono programme, and leave true stereo alone", Transition::kRedesign},
        {"stereo-spread", &S::stereo_spread_degrees, kSpreadDegrees,
         "The spread that detect gives true stereo"},
        {"solid", &S::solid, kFlag, "Spread a sound field in height too", Transition::kRedesign},
        {"echo", &S::echo, kEcho, "Gain of a repeating echo, of which each repeat is wider"},
        {"echo-delay", &S::echo_delay_ms, kEchoDelayMs, "Time between the repeats, in ms"},
        {"low-latency", &S::low_latency, kFlag,
         "Correct the phase of only as many poles as take under 8 ms", Transition::kRedesign},
        {"phase-cutoff", &S::phase_cutoff_hertz, kPhaseCutoffHertz,
         "The lowest pole whose phase is corrected, in Hz", Transition::kRedesign},
    });
  }
};

SOUNDSTAGE_API Intake intake_of(const PseudostereoSettings& settings);

/// Its reading is the current decision of `detect`.
using Pseudostereo = MeteredEffect<PseudostereoSettings, Programme>;

/// Sweeps each source to and fro with frequency, at constant power (US 5,671,287). Loudspeaker
/// feeds that `channels` does not choose pass through.
SOUNDSTAGE_API std::unique_ptr<Pseudostereo> make_pseudostereo(const PseudostereoSettings& settings,
                                                               const Format& format);

}  // namespace soundstage
