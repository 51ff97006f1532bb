#pragma once

#include <soundstage/processor.h>

#include <cstdint>
#include <memory>
#include <string>

namespace soundstage {

struct ChainSettings {
  static constexpr Range kGainDb{-60, 20};
  static constexpr Range kCeilingDb{-12, 0};
  static constexpr Range kVirtualBass{0, 1};

  double gain_db = 0;      ///< On the effect's output, ahead of the limiter.
  bool limit = true;       ///< Holds samples within the ceiling.
  bool bypass = false;     ///< The plain input on the nearest loudspeakers, at the same latency.
  double ceiling_db = 0;   ///< The level that the limiter holds, relative to full scale.
  bool true_peak = false;  ///< It holds the peaks between samples too, at the same latency.

  /// Design: the lowest frequency that each loudspeaker plays, or one for all but the LFE.
  std::string cutoffs{};
  double virtual_bass = 0;  ///< Harmonics stand in for the bass that lies under all the cutoffs.
  /// Design: entries `channel:kind:hertz:q[:dB]` and `channel:gain:dB`.
  std::string speaker_eq{};
  /// Design: the path of a file of AutoEq, Room EQ Wizard or Equalizer APO.
  std::string eq_file{};

  static constexpr auto table() {
    using S = ChainSettings;
    return std::to_array<SettingRow<S>>({
        {"gain", &S::gain_db, kGainDb, "Gain ahead of the limiter, in dB"},
        {"limit", &S::limit, kFlag, "Hold samples within the ceiling with a look-ahead limiter"},
        {"ceiling", &S::ceiling_db, kCeilingDb, "The level that the limiter holds, in dBFS"},
        {"true-peak", &S::true_peak, kFlag, "Hold the peaks between samples too (ITU-R BS.1770)"},
        // Not every host of a chain offers these.
        {"bypass", &S::bypass, kFlag},
        {"virtual-bass", &S::virtual_bass, kVirtualBass},
    });
  }
};

/// An effect made safe to run on anything: bad samples are silenced ahead of it, and gain, bypass,
/// correction for the loudspeakers' bass, tone and distances, and a look-ahead limiter follow it.
class SOUNDSTAGE_API Chain : public Effect<ChainSettings> {
 public:
  /// Input samples silenced since the design for being NaN, infinite or above +60 dBFS.
  virtual std::uint64_t bad_samples() const noexcept = 0;
  /// Frames that the limiter has turned down by more than 0.1 dB, since the design.
  virtual std::uint64_t limited_frames() const noexcept = 0;
};

/// Wraps `effect`, which was designed for `format`. A pointer to it stays valid for as long as the
/// chain lives, and is the way to update its settings.
SOUNDSTAGE_API std::unique_ptr<Chain> make_chain(std::unique_ptr<Processor> effect,
                                                 const ChainSettings& settings,
                                                 const Format& format);

}  // namespace soundstage
