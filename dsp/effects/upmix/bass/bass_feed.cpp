#include "effects/upmix/bass/bass_feed.h"

#include <cmath>
#include <utility>
#include <vector>

#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "design/routing.h"
#include "filters/crossover.h"
#include "filters/zero_phase_lowpass.h"
#include "space/bass_routing.h"

namespace soundstage {
namespace {

/// In place of a Crossover, for channels that must stay as they are: they only wait for a low-pass
/// that has their phase.
class ExactCopy {
 public:
  ExactCopy(const Layout& layout, int rate)
      : lfes_(channels_in(layout, Zone::kLfe)),
        summer_(sum_of_mains(layout)),
        lowpass_(rate),
        delays_(layout.size(), History(lowpass_.latency())) {}

  std::size_t latency() const { return lowpass_.latency(); }
  void tune(double hertz) { lowpass_.tune(hertz); }

  void reset() {
    lowpass_.reset();
    for (History& delay : delays_) delay.reset();
  }

  void process(Input in, Output out) {
    const Output bass = bass_.view(in.frames());
    summer_.process(in, bass);
    lowpass_.process(bass[0], bass[0], in.frames());
    for (std::size_t c = 0; c < delays_.size(); ++c) delays_[c].delay(in[c], out[c], in.frames());
    for (const std::size_t lfe : lfes_) add(bass, out.select(lfe, 1));
  }

 private:
  /// What each LFE gets of the others.
  Matrix sum_of_mains(const Layout& layout) const {
    const Matrix gains = hand_over_to_lfes(layout);
    Matrix sum(1, layout.size());
    for (std::size_t c = 0; c < layout.size(); ++c)
      sum(0, c) = layout[c].is_lfe() ? 0 : gains(lfes_[0], c);
    return sum;
  }

  std::vector<std::size_t> lfes_;
  MatrixMixer summer_;
  ZeroPhaseLowpass lowpass_;
  std::vector<History> delays_;
  AudioBuffer bass_{1, kBlockFrames};
};

template <class Filters>
class BassFeed final : public Stage {
 public:
  BassFeed(Filters filters, std::size_t channels, const RouteClock& clock)
      : channels_(channels),
        log_cutoff_(clock.seconds(), kCornerGlideSeconds),
        filters_(std::move(filters)) {}

  std::size_t writes() const override { return channels_; }
  std::size_t latency() const noexcept override { return filters_.latency(); }

  void aim(const UpmixSettings& settings) noexcept {
    log_cutoff_.aim(std::log(settings.lfe_cutoff_hertz));
  }

  void restart() noexcept override {
    log_cutoff_.settle();
    filters_.tune(std::exp(log_cutoff_.value()));
    filters_.reset();
  }

  Ticks tick() noexcept override {
    const bool moving = log_cutoff_.step();
    if (moving) filters_.tune(std::exp(log_cutoff_.value()));
    return ticks_while(moving);
  }

  Input process(Input in, Output out) noexcept override {
    filters_.process(in, out);
    return out;
  }

 private:
  std::size_t channels_;
  Smoother log_cutoff_;
  Filters filters_;
};

}  // namespace

void plan_bass_feed(Plan<UpmixSettings>& plan, const UpmixSettings& settings,
                    const Format& format) {
  const std::size_t channels = format.output.size();
  if (settings.exact_downmix) {
    plan.add<BassFeed<ExactCopy>>(ExactCopy(format.output, format.rate), channels, plan.clock());
    return;
  }
  Matrix gains = hand_over_to_lfes(format.output);
  for (std::size_t c = 0; c < channels && settings.lfe == LfeMode::kCopy; ++c) gains(c, c) = 1;
  plan.add<BassFeed<Crossover>>(Crossover(gains, format.rate), channels, plan.clock());
}

}  // namespace soundstage
