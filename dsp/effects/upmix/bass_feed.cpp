#include "effects/upmix/bass_feed.h"

#include <cmath>
#include <vector>

#include "core/clocked_effect.h"
#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/routing.h"
#include "core/smoother.h"
#include "core/validation.h"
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

  /// Filters the channels, and their sum after them, in place.
  void process(Output signals) { bank_.process(signals, signals); }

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

  void process(Output signals) {
    const std::size_t sum = delays_.size();
    for (std::size_t c = 0; c < sum; ++c)
      delays_[c].delay(signals[c], signals[c], signals.frames());
    lowpass_.process(signals[sum], signals[sum], signals.frames());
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
class BassFeed final : public ClockedEffect<UpmixSettings, Upmix> {
 public:
  BassFeed(std::unique_ptr<Upmix> mains, const UpmixSettings& settings, const Format& format)
      : ClockedEffect(format.rate),
        mains_(std::move(mains)),
        lfes_(channels_in(format.output, Zone::kLfe)),
        summer_(sum_of_mains(format.output)),
        filters_(format, settings.lfe),
        signals_(format.output.size() + 1, kBlockFrames) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return mains_->latency() + filters_.latency(); }
  UpmixProgramme reading() const noexcept override { return mains_->reading(); }

 private:
  void aim(const UpmixSettings& settings) noexcept override {
    log_cutoff_.aim(std::log(held_to(UpmixSettings::kLfeCutoffHertz, settings.lfe_cutoff_hertz)));
    mains_->update(settings);
  }

  void restart() noexcept override {
    log_cutoff_.settle();
    filters_.tune(std::exp(log_cutoff_.value()));
    filters_.reset();
    mains_->reset();
  }

  bool tick() noexcept override {
    const bool moving = log_cutoff_.step();
    if (moving) filters_.tune(std::exp(log_cutoff_.value()));
    return moving;
  }

  void render(Input in, Output out) noexcept override {
    const Output signals = signals_.view(in.frames());
    const Output channels = signals.select(0, out.channels());
    const Output bass = signals.select(out.channels(), 1);
    mains_->process(in, channels);
    summer_.process(channels, bass);
    filters_.process(signals);
    copy(channels, out);
    for (const std::size_t lfe : lfes_) add(bass, out.select(lfe, 1));
  }

  std::unique_ptr<Upmix> mains_;
  std::vector<std::size_t> lfes_;
  Smoother log_cutoff_{clock().seconds(), kCornerGlideSeconds};
  MatrixMixer summer_;
  Filters filters_;
  AudioBuffer signals_;
};

}  // namespace

std::unique_ptr<Upmix> with_bass_feed(std::unique_ptr<Upmix> mains, const UpmixSettings& settings,
                                      const Format& format) {
  if (settings.exact_downmix) {
    return std::make_unique<BassFeed<ExactCopy>>(std::move(mains), settings, format);
  }
  return std::make_unique<BassFeed<Crossover>>(std::move(mains), settings, format);
}

}  // namespace soundstage
