#include "effects/upmix/bass/bass_feed.h"

#include <cmath>
#include <vector>

#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "design/routing.h"
#include "filters/filter_bank.h"
#include "filters/zero_phase_lowpass.h"

namespace soundstage {
namespace {

/// Players turn the LFE up by as much.
constexpr double kLfeGainDb = -10;

/// A fourth-order Linkwitz-Riley crossover. Its halves have the phase of their sum, an all-pass,
/// which the channels that keep their bass go through as well.
class Crossover {
 public:
  Crossover(const Format& format, LfeMode mode)
      : rate_(format.rate), bank_(format.output.size() + 1, 2) {
    for (const Loudspeaker& speaker : format.output) {
      keeps_bass_.push_back(mode == LfeMode::kCopy || speaker.is_lfe());
    }
  }

  std::size_t latency() const { return 0; }
  void reset() { bank_.reset(); }

  void tune(double hertz) {
    const double corner = Section::warp(hertz, rate_);
    const Section low = Section::lowpass(corner, Section::kButterworth);
    const Section high = Section::highpass(corner, Section::kButterworth);
    const Section all = Section::allpass(corner, Section::kButterworth);
    for (std::size_t c = 0; c < keeps_bass_.size(); ++c) {
      bank_.set(c, {keeps_bass_[c] ? all : high, keeps_bass_[c] ? Section{} : high});
    }
    bank_.set(keeps_bass_.size(), {low, low});
  }

  /// Filters the channels, and their sum after them.
  void process(Input in, Output out) { bank_.process(in, out); }

 private:
  int rate_;
  std::vector<bool> keeps_bass_;
  FilterBank bank_;
};

/// For channels that must stay as they are: they only wait for a low-pass that has their phase.
class ExactCopy {
 public:
  ExactCopy(const Format& format, LfeMode /*mode*/)
      : lowpass_(format.rate), delays_(format.output.size(), History(lowpass_.latency())) {}

  std::size_t latency() const { return lowpass_.latency(); }
  void tune(double hertz) { lowpass_.tune(hertz); }

  void reset() {
    lowpass_.reset();
    for (History& delay : delays_) delay.reset();
  }

  void process(Input in, Output out) {
    const std::size_t sum = delays_.size();
    for (std::size_t c = 0; c < sum; ++c) delays_[c].delay(in[c], out[c], in.frames());
    lowpass_.process(in[sum], out[sum], in.frames());
  }

 private:
  ZeroPhaseLowpass lowpass_;
  std::vector<History> delays_;
};

/// Bass adds up in a room by amplitude, so the subwoofers share the plain sum.
Matrix sum_of_mains(const Layout& layout) {
  const auto woofers = static_cast<double>(channels_in(layout, Zone::kLfe).size());
  Matrix gains(1, layout.size());
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (!layout[c].is_lfe()) gains(0, c) = amplitude_from_db(kLfeGainDb) / woofers;
  }
  return gains;
}

template <class Filters>
class BassFeed final : public Stage {
 public:
  BassFeed(LfeMode mode, const Format& format, const RouteClock& clock)
      : lfes_(channels_in(format.output, Zone::kLfe)),
        log_cutoff_(clock.seconds(), kCornerGlideSeconds),
        summer_(sum_of_mains(format.output)),
        filters_(format, mode),
        patch_(format.output.size() + 1) {}

  std::size_t writes() const override { return patch_.size(); }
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
    const Output bass = out.select(in.channels(), 1);
    summer_.process(in, bass);
    filters_.process(patch_.take(in).put(in.channels(), bass).view(), out);
    for (const std::size_t lfe : lfes_) add(bass, out.select(lfe, 1));
    return out.select(0, in.channels());
  }

 private:
  std::vector<std::size_t> lfes_;
  Smoother log_cutoff_;
  MatrixMixer summer_;
  Filters filters_;
  Patch patch_;
};

}  // namespace

void plan_bass_feed(Plan<UpmixSettings>& plan, const UpmixSettings& settings,
                    const Format& format) {
  if (settings.exact_downmix) {
    plan.add<BassFeed<ExactCopy>>(settings.lfe, format, plan.clock());
  } else {
    plan.add<BassFeed<Crossover>>(settings.lfe, format, plan.clock());
  }
}

}  // namespace soundstage
