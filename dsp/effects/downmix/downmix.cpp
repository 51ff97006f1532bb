#include <soundstage/channels.h>
#include <soundstage/downmix.h>

#include <algorithm>
#include <optional>

#include "core/fixed_mix.h"
#include "core/fold.h"
#include "core/level.h"
#include "core/routing.h"
#include "core/smoother.h"
#include "core/validation.h"
#include "effects/downmix/power_keeper.h"
#include "effects/downmix/surround_encoder.h"
#include "filters/real_fft.h"

namespace soundstage {
namespace {

using S = DownmixSettings;

/// The same as upmix's, so that one can take the other's place without a shift in time.
constexpr double kWindowSeconds = 0.043;

std::size_t latency_of(const S& settings, int rate) {
  if (settings.method != DownmixMethod::kActive) return 0;
  return RealFft::fast_size_near(kWindowSeconds * rate);
}

std::optional<SurroundEncoder> encoder_for(const S& settings, const Format& format) {
  if (settings.encoding == SurroundEncoding::kNone) return std::nullopt;
  if (std::ranges::none_of(format.input, is_behind)) return std::nullopt;
  return SurroundEncoder(settings.encoding, format);
}

/// Mixes the input to buses, corrects their power if it is active, and encodes them if asked to.
/// Without an encoder, the buses are the output.
class Downmix final : public ClockedEffect<S> {
 public:
  Downmix(const S& settings, const Format& format)
      : ClockedEffect(format.rate),
        fold_(format.input, format.output),
        encoder_(encoder_for(settings, format)),
        gains_(encoder_ ? encoder_->buses() : format.output.size(), format.input.size()),
        mixer_(gains_) {
    if (const std::size_t window = latency_of(settings, format.rate); window != 0) {
      find_gains({1, 1, 1, 1});
      keeper_.emplace(window, gains_, encoder_ ? std::optional(encoder_->pair()) : std::nullopt);
    }
    start(settings);
  }

  std::size_t latency() const noexcept override { return keeper_ ? keeper_->latency() : 0; }

 private:
  void aim(const S& settings) noexcept override {
    centre_.aim(gain_of_level(settings.center_level_db, S::kLevelDb));
    surround_.aim(gain_of_level(settings.surround_level_db, S::kLevelDb));
    height_.aim(gain_of_level(settings.height_level_db, S::kLevelDb));
    lfe_.aim(gain_of_level(settings.lfe_level_db, S::kLfeLevelDb));
  }

  void restart() noexcept override {
    settle_all(centre_, surround_, height_, lfe_);
    find_gains(levels());
    mixer_.jump_to(gains_);
    if (keeper_) keeper_->reset(gains_);
    if (encoder_) encoder_->reset();
  }

  bool tick() noexcept override {
    if (!step_all(centre_, surround_, height_, lfe_)) return false;
    find_gains(levels());
    mixer_.glide_to(gains_, clock().period());
    return true;
  }

  void render(Input in, Output out) noexcept override {
    const Output buses = encoder_ ? encoder_->buses(out.frames()) : out;
    mixer_.process(in, buses);
    if (keeper_) keeper_->process(in, gains_, buses);
    if (encoder_) encoder_->join(out);
  }

  FoldLevels levels() const {
    return {centre_.value(), surround_.value(), height_.value(), lfe_.value()};
  }

  void find_gains(const FoldLevels& levels) {
    fold_.write_gains(levels, gains_);
    if (encoder_) encoder_->encode(fold_, levels, gains_);
  }

  Fold fold_;
  std::optional<SurroundEncoder> encoder_;
  std::optional<PowerKeeper> keeper_;
  Matrix gains_;
  MatrixMixer mixer_;
  Smoother centre_{clock().seconds()};
  Smoother surround_{clock().seconds()};
  Smoother height_{clock().seconds()};
  Smoother lfe_{clock().seconds()};
};

}  // namespace

std::unique_ptr<Effect<S>> make_downmix(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, {}).format;
  require_in_range("center-level", settings.center_level_db, S::kLevelDb);
  require_in_range("surround-level", settings.surround_level_db, S::kLevelDb);
  require_in_range("height-level", settings.height_level_db, S::kLevelDb);
  require_in_range("lfe-level", settings.lfe_level_db, S::kLfeLevelDb);
  require_routable(format.input, format.output);
  if (settings.encoding != SurroundEncoding::kNone && !pair_of(format.output)) {
    refuse(
        "encoding needs a left and a right loudspeaker in front and no others, but the output "
        "is ",
        format.output.name(), "; set encoding=none or speakers=stereo");
  }

  const bool placed = format.input.has_places() && format.output.has_places();
  if (placed && !can_hold(format.output, format.input)) {
    return std::make_unique<Downmix>(settings, format);
  }
  return std::make_unique<FixedMix<S>>(route(format.input, format.output), format.rate,
                                       latency_of(settings, format.rate));
}

}  // namespace soundstage
