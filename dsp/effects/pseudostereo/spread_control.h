#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/pseudostereo.h>

#include <optional>

#include "analysis/mono_verdict.h"
#include "analysis/sidechain_meter.h"
#include "analysis/speech_detector.h"
#include "core/control_clock.h"
#include "core/smoother.h"
#include "design/matrix.h"
#include "effects/pseudostereo/antiphase_guard.h"
#include "effects/pseudostereo/prominence.h"
#include "filters/spreader.h"

namespace soundstage {

/// Works out, tick by tick, what the settings and the programme ask of the network.
class SpreadControl {
 public:
  SpreadControl(const PseudostereoSettings& settings, const Format& format,
                const ControlClock& clock);

  void aim(const PseudostereoSettings& settings);
  void restart();
  /// Takes every block of the input, as it came and with lag_seconds() taken out.
  void listen(Input in, Input aligned);
  /// Returns whether anything below may have changed.
  bool tick();

  /// Whether it needs ticks even while nothing changes.
  bool is_metering() const { return metering_; }
  Spread spread() const;
  double pan_degrees() const { return pan_.value(); }
  /// Writes the matrix that narrows a stereo input, or centres its mono programme.
  void find_stereo_gains(Matrix& gains) const;
  /// By how much the right channel of mono programme is late.
  double lag_seconds() const { return lag_.value() / kMicroseconds; }
  /// From 0, for the plain input, to 1.
  double wet() const { return wet_.value(); }
  Programme programme() const;

 private:
  static constexpr double kMicroseconds = 1e6;

  bool listening() const { return detect_ || dynamics_.target() > 0 || dynamics_.value() > 0; }
  void sense_mono();
  void follow_decision();

  bool detect_;
  bool mono_input_;
  bool field_;
  double tick_seconds_;
  Smoother spread_{tick_seconds_};
  Smoother stereo_spread_{tick_seconds_};
  Smoother bass_spread_{tick_seconds_};
  Smoother log_crossover_{tick_seconds_, 0.02};
  Smoother pan_{tick_seconds_, 0.015};
  Smoother width_{tick_seconds_};
  Smoother dynamics_{tick_seconds_};
  double motion_hertz_ = 0;
  Smoother motion_depth_{tick_seconds_, 0.03};
  double motion_phase_ = 0;

  double grade_ = 1;  // from 0 for stereo to 1 for mono
  // The decision, made slow.
  Smoother mono_{tick_seconds_, 0.06};
  Smoother music_{tick_seconds_, 0.3};
  Smoother side_share_{tick_seconds_, 0.06};
  Smoother lag_{tick_seconds_, 0.06};  // in microseconds
  double seconds_since_mono_ = 0;
  Smoother wet_{tick_seconds_, 0.04};

  bool metering_ = false;
  SidechainMeter meter_;
  std::optional<MonoAnalyser> analyser_;  // with `detect`, for two channels
  MonoVerdict verdict_;
  long ticks_to_analysis_ = 0;
  AntiphaseGuard guard_;
  SpeechDetector speech_;
  Prominence prominence_{tick_seconds_};
  double sharpness_ = 0;
};

}  // namespace soundstage
