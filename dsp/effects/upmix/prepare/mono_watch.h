#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/mono_probe.h"
#include "design/units.h"
#include "effects/upmix/separate/pair_control.h"
#include "route/stage.h"

namespace soundstage {

/// Hears whether a pair is mono, for the reading alone. Probes miss mono with one side late, so it
/// also glances at the spectrum of what they take for stereo: ever more rarely, while it is.
class MonoWatch final : public Listener {
 public:
  /// After a repair, no side is late.
  MonoWatch(SignalPair pair, const Fader& fader, bool repaired, int rate)
      : pair_(pair),
        fader_(fader),
        shortest_wait_(frames_in(kGlanceSeconds, rate)),
        probe_({.least_seconds = 0.4, .most_seconds = 1.5, .stereo_share = 1e-3}, rate) {
    if (!repaired) analyser_.emplace(rate);
  }

  bool is_mono() const { return probe_.verdict().is_mono(); }
  bool is_late_mono() const { return glanced_.is_mono(); }

  void restart() noexcept override {
    probe_.reset();
    if (analyser_) analyser_->reset();
    glanced_.reset();
    waits_ = 1;
    frames_to_glance_ = shortest_wait_;
  }

  void hear(Input in) noexcept override {
    if (fader_.awake && !was_awake_) restart();
    was_awake_ = fader_.awake;
    const PairView pair(in, pair_);
    if (!fader_.awake) return;
    if (!analyser_) return probe_.add(pair);
    for (std::size_t done = 0; done < in.frames();) {
      const Input part = Input(pair).slice(done, std::min(in.frames() - done, frames_to_glance_));
      probe_.add(part);
      done += part.frames();
      frames_to_glance_ -= part.frames();
      if (frames_to_glance_ < analyser_->window()) analyser_->add(part);
      if (frames_to_glance_ == 0) glance(*analyser_);
    }
  }

 private:
  static constexpr double kGlanceSeconds = 0.2;
  static constexpr std::size_t kMostWaits = 20;

  void glance(MonoAnalyser& analyser) {
    bool promising = false;
    if (probe_.verdict().is_mono()) {
      glanced_.reset();
    } else {
      const MonoFit& fit = analyser.analyse(kGlanceSeconds * static_cast<double>(waits_));
      const bool counted = glanced_.update(fit, kGlanceSeconds);
      promising = fit.is_skewed() && (glanced_.fits() || (glanced_.is_mono() && counted));
    }
    waits_ = promising ? 1 : std::min(waits_ + 1, kMostWaits);
    frames_to_glance_ = waits_ * shortest_wait_;
  }

  SignalPair pair_;
  const Fader& fader_;
  bool was_awake_ = false;
  std::size_t shortest_wait_;
  MonoProbe probe_;
  std::optional<MonoAnalyser> analyser_;
  MonoVerdict glanced_{{.least_seconds = 1}};
  std::size_t waits_ = 1;
  std::size_t frames_to_glance_ = shortest_wait_;
};

}  // namespace soundstage
