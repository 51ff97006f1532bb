#include "effects/stageconvert/shelf_mix.h"

#include <soundstage/audio_buffer.h>

#include <array>
#include <cmath>
#include <vector>

#include "core/clocked_effect.h"
#include "core/glide.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "effects/stageconvert/formats.h"
#include "filters/one_pole.h"
#include "space/preservation.h"

namespace soundstage {
namespace {

constexpr double kCornerHertz = 5000;

Matrix side_by_side(const Matrix& left, const Matrix& right) {
  Matrix both(left.rows(), left.columns() + right.columns());
  both.place(left, 0, 0);
  both.place(right, 0, left.columns());
  return both;
}

class ShelfMix final : public ClockedEffect<StageConvertSettings> {
 public:
  ShelfMix(const StageConvertSettings& settings, int rate, const Matrix& gains, const Matrix& sum,
           const Matrix& third)
      : ClockedEffect(rate),
        lowpass_(kCornerHertz, rate),
        planes_(gains.columns() + 1),
        sum_(sum),
        plain_(gains),
        shelved_(side_by_side(gains, third)) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return 0; }

 private:
  // T = M tan(phi - 45) turns the decoder from 45 degrees to phi: with the all-pass's -1 to the
  // improvement angle, and with its +1 as far the other way.
  void aim(const StageConvertSettings& settings) noexcept override {
    depth_.aim(settings.shelf
                   ? std::tan(radians(kTransmissionAngleDegrees - kImprovementAngleDegrees))
                   : 0);
  }

  void restart() noexcept override {
    depth_.settle();
    depth_glide_.jump_to(depth_.value());
    lowpass_.reset();
  }

  bool tick() noexcept override {
    const bool moving = depth_.step();
    depth_glide_.glide_to(depth_.value(), clock().period());
    return moving;
  }

  void render(Input in, Output out) noexcept override {
    if (depth_glide_.rests_at(0)) {
      lowpass_.reset();
      return plain_.process(in, out);
    }
    const std::size_t frames = in.frames();
    sum_.process(in, third_.view(frames));
    // Less twice its low-pass, it has been through an all-pass that is -1 below and +1 above.
    const float* const low = lowpass_.process(third_[0], frames);
    kernels::weighted_sum(std::array<Term, 2>{{{third_[0], 1}, {low, -2}}}, third_[0], frames);
    kernels::scale(third_[0], depth_glide_.advance(frames), third_[0], frames);

    for (std::size_t c = 0; c < in.channels(); ++c) planes_[c] = in[c];
    planes_.back() = third_[0];
    shelved_.process({planes_.data(), planes_.size(), frames}, out);
  }

  Smoother depth_{clock().seconds()};
  Glide depth_glide_;
  OnePoleLowpass lowpass_;
  AudioBuffer third_{1, kBlockFrames};
  std::vector<const float*> planes_;  // the input's, then the third signal's
  MatrixMixer sum_;
  MatrixMixer plain_;
  MatrixMixer shelved_;
};

}  // namespace

std::unique_ptr<Effect<StageConvertSettings>> make_shelf_mix(const StageConvertSettings& settings,
                                                             int rate, const Matrix& gains,
                                                             const Matrix& sum,
                                                             const Matrix& third) {
  return std::make_unique<ShelfMix>(settings, rate, gains, sum, third);
}

}  // namespace soundstage
