#pragma once

#include <soundstage/processor.h>

#include <cstdint>
#include <memory>

// A mixer in which all sources share a few spreading networks and one set of early reflections.
// Each source only adds itself to some buses; one processor turns the buses into the output.

namespace soundstage {

enum class MixerOutput {
  kStereo,
  kThreeFront,
  kAmbix,      ///< First order.
  kBefFormat,  ///< W X Y E F, as stageconvert reads it.
  kFourFront,
};

struct SourceSettings {
  static constexpr Range kAzimuthDegrees{-360, 360};
  static constexpr Range kSpreadDegrees{0, 45};
  static constexpr Range kDistanceMetres{0, 100};
  static constexpr Range kSizeMetres{0, 100};
  static constexpr Range kVolume{0, 10};

  double azimuth_degrees = 0;  ///< To the left. On loudspeakers it is held to their stage.
  double spread_degrees = 0;   ///< Either way; on loudspeakers also held to their stage.
  double distance_metres = 0;  ///< 0 for none.
  double size_metres = 0;      ///< With a distance, it sets the spread.
  double volume = 1;
  bool mute = false;

  static constexpr auto table() {
    using S = SourceSettings;
    return std::to_array<SettingRow<S>>({
        {"azimuth", &S::azimuth_degrees, kAzimuthDegrees, "Direction, in degrees to the left"},
        {"spread", &S::spread_degrees, kSpreadDegrees, "Swing either way, in degrees"},
        {"distance", &S::distance_metres, kDistanceMetres, "In metres; 0 for none"},
        {"size", &S::size_metres, kSizeMetres, "In metres; with a distance, it sets the spread"},
        {"volume", &S::volume, kVolume, "Linear gain"},
        {"mute", &S::mute, kFlag, "Fade the source out"},
    });
  }
};

/// Its process() adds to the output, which is the buses, instead of overwriting it. Bad samples are
/// silenced first.
class SOUNDSTAGE_API MixerSource : public Effect<SourceSettings> {
 public:
  /// As Chain::bad_samples().
  virtual std::uint64_t bad_samples() const noexcept = 0;
  /// How long its delay and reflections sound on after its last frame; 0 without a distance.
  virtual std::size_t tail_frames() const noexcept = 0;
};

/// From the buses to the output's channels.
SOUNDSTAGE_API Format mixer_format(MixerOutput output, int rate);

/// For 1 channel, or 2, which stand 30 degrees to either side of the azimuth.
SOUNDSTAGE_API std::unique_ptr<MixerSource> make_mixer_source(const SourceSettings& settings,
                                                              std::size_t channels,
                                                              MixerOutput output, int rate);

/// Plays the buses. Wrap it in a Chain for gain and a limiter.
SOUNDSTAGE_API std::unique_ptr<Processor> make_mixer_buses(MixerOutput output, int rate);

}  // namespace soundstage
