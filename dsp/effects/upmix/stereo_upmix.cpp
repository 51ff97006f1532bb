#include "effects/upmix/stereo_upmix.h"

#include <algorithm>

#include "core/clocked_effect.h"
#include "core/smoother.h"
#include "core/validation.h"
#include "effects/upmix/placement.h"
#include "effects/upmix/stem_renderer.h"

namespace soundstage {
namespace {

/// Below this `surround`, encoded surrounds move to the front as well, so that 0 means silence.
constexpr double kFullSteeringSurround = 0.2;
/// A change of `matrix-surround` carries a sound across the room, over several analysis frames.
constexpr double kDecodingGlideSeconds = 0.03;

class StereoUpmix final : public ClockedEffect<UpmixSettings, Upmix> {
 public:
  StereoUpmix(std::unique_ptr<Separator> separator, const UpmixSettings& settings,
              const Format& format)
      : ClockedEffect(format.rate, Separator::kTickSeconds),
        separator_(std::move(separator)),
        renderer_(format.output, format.rate, UpmixSettings::kSurroundDelayMs.max / 1000,
                  settings.exact_downmix),
        exact_downmix_(settings.exact_downmix),
        real_centre_(has_real_centre(format.output)) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return separator_->latency(); }
  UpmixProgramme reading() const noexcept override {
    const bool encoded =
        encoded_.target() > 0 || (detection_.target() > 0 && separator_->hears_encoder());
    return encoded ? UpmixProgramme::kMatrixSurround : UpmixProgramme::kStereo;
  }

 private:
  void aim(const UpmixSettings& settings) noexcept override {
    using S = UpmixSettings;
    centre_.aim(real_centre_ ? held_to(S::kCenter, settings.center) : 0);
    dialogue_.aim(
        exact_downmix_ ? 1 : amplitude_from_db(held_to(S::kDialogueDb, settings.dialogue_db)));
    width_.aim(exact_downmix_ ? 1 : held_to(S::kWidth, settings.width));
    surround_.aim(renderer_.surrounds() > 0 ? held_to(S::kSurround, settings.surround) : 0);
    height_.aim(renderer_.heights() > 0 ? held_to(S::kHeight, settings.height) : 0);
    if (const double both = surround_.target() + height_.target(); both > 0) {
      height_share_.aim(height_.target() / both);
    }
    encoded_.aim(settings.matrix_surround == MatrixSurround::kOn ? 1 : 0);
    detection_.aim(settings.matrix_surround == MatrixSurround::kAuto ? 1 : 0);
    renderer_.set_delay(held_to(S::kSurroundDelayMs, settings.surround_delay_ms) / 1000);
    separator_->aim(settings);
  }

  void restart() noexcept override {
    settle_all(centre_, dialogue_, width_, surround_, height_, height_share_, encoded_, detection_);
    follow_settings(0);
    separator_->restart(extraction_);
    renderer_.reset();
  }

  bool tick() noexcept override {
    const bool moving = step_all(centre_, dialogue_, width_, surround_, height_, height_share_,
                                 encoded_, detection_);
    if (moving) follow_settings(clock().period());
    return separator_->tick(extraction_) || moving;
  }

  void follow_settings(std::size_t frames) {
    extraction_ = {
        .centre = static_cast<float>(centre_.value()),
        .ambience = static_cast<float>(std::min(1.0, surround_.value() + height_.value())),
        // What is steered behind would have to be cancelled in front for the fold-down to be exact.
        .steering = exact_downmix_
                        ? 0
                        : static_cast<float>(ramp(surround_.value(), 0, kFullSteeringSurround)),
        .dialogue_gain = static_cast<float>(dialogue_.value()),
        .rear_pair = renderer_.has_rear_pair(),
        .encoded = static_cast<float>(encoded_.value()),
        .detection = static_cast<float>(detection_.value()),
        .width = static_cast<float>(width_.value()),
    };
    widening_(0, 0) = widening_(1, 1) = (1 + width_.value()) / 2;
    widening_(0, 1) = widening_(1, 0) = (1 - width_.value()) / 2;
    widener_.glide_to(widening_, frames);
    renderer_.set_height_share(height_share_.value(), frames);
  }

  void render(Input in, Output out) noexcept override {
    const Output widened = widened_.view(in.frames());
    widener_.process(in, widened);
    separator_->process(widened, renderer_.stems(in.frames()));
    renderer_.render(out);
  }

  std::unique_ptr<Separator> separator_;
  StemRenderer renderer_;
  bool exact_downmix_;
  bool real_centre_;
  Smoother centre_{clock().seconds()};
  Smoother dialogue_{clock().seconds()};
  Smoother width_{clock().seconds()};
  Smoother surround_{clock().seconds()};
  Smoother height_{clock().seconds()};
  Smoother height_share_{clock().seconds()};
  Smoother encoded_{clock().seconds(), kDecodingGlideSeconds};
  Smoother detection_{clock().seconds(), kDecodingGlideSeconds};
  Extraction extraction_;
  Matrix widening_{2, 2};
  MatrixMixer widener_{2, 2};
  AudioBuffer widened_{2, kBlockFrames};
};

}  // namespace

std::unique_ptr<Upmix> make_stereo_upmix(std::unique_ptr<Separator> separator,
                                         const UpmixSettings& settings, const Format& format) {
  return std::make_unique<StereoUpmix>(std::move(separator), settings, format);
}

}  // namespace soundstage
