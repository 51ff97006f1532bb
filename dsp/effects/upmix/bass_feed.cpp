#include "effects/upmix/bass_feed.h"

#include <cmath>

#include "core/clocked_effect.h"
#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/routing.h"
#include "core/smoother.h"
#include "core/validation.h"
#include "filters/filter_bank.h"

namespace soundstage {
namespace {

/// Players turn the LFE up by as much.
constexpr double kLfeGainDb = -10;

/// The inputs, and after them their sum at the LFE's level.
Matrix with_sum(std::size_t inputs) {
  Matrix gains = Matrix::identity(inputs + 1, inputs);
  for (std::size_t c = 0; c < inputs; ++c)
    gains(inputs, c) = amplitude_from_db(kLfeGainDb) / std::sqrt(inputs);
  return gains;
}

class BassFeed final : public ClockedEffect<UpmixSettings, Upmix> {
 public:
  BassFeed(std::unique_ptr<Upmix> mains, const UpmixSettings& settings, const Format& format)
      : ClockedEffect(format.rate),
        mains_(std::move(mains)),
        rate_(format.rate),
        inputs_(format.input.size()),
        lfe_(channels_in(format.output, Zone::kLfe).at(0)),
        redirect_(settings.lfe == LfeMode::kRedirect),
        summer_(with_sum(inputs_)),
        crossover_(inputs_ + 1, 2),
        bands_(inputs_ + 1, kBlockFrames),
        delay_(mains_->latency()) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return mains_->latency(); }
  UpmixProgramme reading() const noexcept override { return mains_->reading(); }

 private:
  void aim(const UpmixSettings& settings) noexcept override {
    log_cutoff_.aim(std::log(held_to(UpmixSettings::kLfeCutoffHertz, settings.lfe_cutoff_hertz)));
    mains_->update(settings);
  }

  void restart() noexcept override {
    log_cutoff_.settle();
    tune();
    crossover_.reset();
    delay_.reset();
    mains_->reset();
  }

  bool tick() noexcept override {
    const bool moving = log_cutoff_.step();
    if (moving) tune();
    return moving;
  }

  /// A fourth-order Linkwitz-Riley crossover, whose halves are in phase and add up flat.
  void tune() {
    const double corner = Section::warp(std::exp(log_cutoff_.value()), rate_);
    const Section low = Section::lowpass(corner, Section::kButterworth);
    const Section high = Section::highpass(corner, Section::kButterworth);
    for (std::size_t c = 0; c < inputs_; ++c) crossover_.set(c, {high, high});
    crossover_.set(inputs_, {low, low});
  }

  void render(Input in, Output out) noexcept override {
    const Output bands = bands_.view(in.frames());
    summer_.process(in, bands);
    crossover_.process(bands, bands);
    mains_->process(redirect_ ? bands.select(0, inputs_) : in, out);
    delay_.delay(bands[inputs_], out[lfe_], out.frames());
  }

  std::unique_ptr<Upmix> mains_;
  int rate_;
  std::size_t inputs_;
  std::size_t lfe_;
  bool redirect_;
  Smoother log_cutoff_{clock().seconds(), kCornerGlideSeconds};
  MatrixMixer summer_;
  FilterBank crossover_;
  AudioBuffer bands_;
  History delay_;
};

}  // namespace

std::unique_ptr<Upmix> with_bass_feed(std::unique_ptr<Upmix> mains, const UpmixSettings& settings,
                                      const Format& format) {
  return std::make_unique<BassFeed>(std::move(mains), settings, format);
}

}  // namespace soundstage
