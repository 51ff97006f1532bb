#include "effects/upmix/mono_upmix.h"

#include <cmath>

#include "core/clocked_effect.h"
#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/routing.h"
#include "core/smoother.h"
#include "core/validation.h"
#include "effects/upmix/placement.h"
#include "effects/upmix/stems.h"

namespace soundstage {
namespace {

class MonoUpmix final : public ClockedEffect<UpmixSettings, Upmix> {
 public:
  MonoUpmix(const UpmixSettings& settings, const Format& format, std::size_t latency_frames)
      : ClockedEffect(format.rate),
        exact_downmix_(settings.exact_downmix),
        real_centre_(has_real_centre(format.output)),
        delay_(1, latency_frames),
        front_(front_stem_gains(format.output)),
        gains_(format.output.size(), 1),
        mixer_(format.output.size(), 1) {
    if (exact_downmix_) {
      front_ = fold_down_canceller(format.output) * front_;
      front_.place(route(Layout::named("stereo"), format.output), 0, stem::kLeft);
    }
    start(settings);
  }

  std::size_t latency() const noexcept override { return delay_.frames(); }
  UpmixProgramme reading() const noexcept override { return UpmixProgramme::kMono; }

 private:
  void aim(const UpmixSettings& settings) noexcept override {
    const double centre = real_centre_ ? held_to(UpmixSettings::kCenter, settings.center) : 0;
    angle_.aim(std::acos(std::sqrt(centre)));
    dialogue_.aim(exact_downmix_ ? 1
                                 : amplitude_from_db(
                                       held_to(UpmixSettings::kDialogueDb, settings.dialogue_db)));
  }

  void restart() noexcept override {
    settle_all(angle_, dialogue_);
    follow_settings(0);
    delay_.reset();
  }

  bool tick() noexcept override {
    const bool moving = step_all(angle_, dialogue_);
    if (moving) follow_settings(clock().period());
    return moving;
  }

  void follow_settings(std::size_t frames) {
    stems_(stem::kLeft, 0) =
        dialogue_.value() * (exact_downmix_ ? 1 : std::sin(angle_.value())) * kRootHalf;
    stems_(stem::kRight, 0) = stems_(stem::kLeft, 0);
    stems_(stem::kCentre, 0) = dialogue_.value() * std::cos(angle_.value());
    multiply(front_, stems_, gains_);
    mixer_.glide_to(gains_, frames);
  }

  void render(Input in, Output out) noexcept override { mixer_.process(delay_.process(in), out); }

  bool exact_downmix_;
  bool real_centre_;
  Smoother angle_{clock().seconds()};  // from the real centre toward the phantom one
  Smoother dialogue_{clock().seconds()};
  Delay delay_;
  Matrix stems_{3, 1};
  Matrix front_;
  Matrix gains_;
  MatrixMixer mixer_;
};

}  // namespace

std::unique_ptr<Upmix> make_mono_upmix(const UpmixSettings& settings, const Format& format,
                                       std::size_t latency_frames) {
  return std::make_unique<MonoUpmix>(settings, format, latency_frames);
}

}  // namespace soundstage
