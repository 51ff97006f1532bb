#include "effects/upmix/discrete_upmix.h"

#include <optional>
#include <vector>

#include "core/clocked_effect.h"
#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/routing.h"
#include "core/smoother.h"
#include "core/validation.h"
#include "effects/upmix/expander.h"
#include "effects/upmix/two_channel_upmix.h"
#include "space/widening.h"

namespace soundstage {
namespace {

using S = UpmixSettings;

std::optional<std::size_t> centre_of(const Layout& layout) {
  if (!layout.has_places()) return std::nullopt;
  for (const std::size_t c : channels_in(layout, Zone::kFront)) {
    if (side_of(layout[c]) == 0) return c;
  }
  return std::nullopt;
}

UpmixProgramme programme_of(const Layout& layout) {
  if (layout.size() > 2) return UpmixProgramme::kSurround;
  return layout.size() == 1 ? UpmixProgramme::kMono : UpmixProgramme::kStereo;
}

std::size_t window_frames(S settings, int rate) {
  settings.repair = false;
  return upmix_latency(settings, rate);
}

/// One matrix mixes the delayed input and the expander's signals, so a channel to which the
/// expander adds nothing is copied bit for bit.
class DiscreteUpmix final : public ClockedEffect<S, Upmix> {
 public:
  DiscreteUpmix(const S& settings, const Format& format)
      : ClockedEffect(format.rate, PairSplitter::kTickSeconds),
        programme_(programme_of(format.input)),
        centre_(settings.exact_downmix ? std::nullopt : centre_of(format.input)),
        routing_(settings.exact_downmix ? route(format.input, format.output)
                                        : route_widening(format.input, format.output)),
        delay_(format.input.size(), window_frames(settings, format.rate)),
        padding_(format.input.size(), upmix_latency(settings, format.rate) - delay_.frames()),
        expander_(settings, format, routing_, delay_.frames()),
        signals_(routing_.columns() + expander_.gains().columns()),
        gains_(routing_.rows(), signals_.size()),
        mixer_(gains_.rows(), gains_.columns()) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return padding_.frames() + delay_.frames(); }
  UpmixProgramme reading() const noexcept override { return programme_; }

 private:
  void aim(const S& settings) noexcept override {
    dialogue_.aim(amplitude_from_db(held_to(S::kDialogueDb, settings.dialogue_db)));
    surround_.aim(held_to(S::kSurround, settings.surround));
    height_.aim(held_to(S::kHeight, settings.height));
    expander_.set_delay(held_to(S::kSurroundDelayMs, settings.surround_delay_ms) / 1000);
  }

  void restart() noexcept override {
    settle_all(dialogue_, surround_, height_);
    follow_settings(0);
    delay_.reset();
    padding_.reset();
    expander_.reset();
  }

  bool tick() noexcept override {
    const bool moving = step_all(dialogue_, surround_, height_);
    if (moving) follow_settings(clock().period());
    return expander_.tick() || moving;
  }

  void follow_settings(std::size_t frames) {
    gains_.place(routing_, 0, 0);
    for (std::size_t row = 0; centre_ && row < gains_.rows(); ++row) {
      gains_(row, *centre_) *= dialogue_.value();
    }
    expander_.set_shares(surround_.value(), height_.value());
    gains_.place(expander_.gains(), 0, routing_.columns());
    mixer_.glide_to(gains_, frames);
  }

  void render(Input in, Output out) noexcept override {
    const Input padded = padding_.process(in);
    auto next = signals_.begin();
    for (const Input part : {delay_.process(padded), expander_.process(padded)}) {
      for (std::size_t c = 0; c < part.channels(); ++c) *next++ = part[c];
    }
    mixer_.process({signals_.data(), signals_.size(), in.frames()}, out);
  }

  UpmixProgramme programme_;
  std::optional<std::size_t> centre_;
  Matrix routing_;
  Delay delay_;    // keeps step with the expander
  Delay padding_;  // up to the latency that stereo has
  Expander expander_;
  Smoother dialogue_{clock().seconds()};
  Smoother surround_{clock().seconds()};
  Smoother height_{clock().seconds()};
  std::vector<const float*> signals_;
  Matrix gains_;
  MatrixMixer mixer_;
};

}  // namespace

std::unique_ptr<Upmix> make_discrete_upmix(const S& settings, const Format& format) {
  return std::make_unique<DiscreteUpmix>(settings, format);
}

}  // namespace soundstage
