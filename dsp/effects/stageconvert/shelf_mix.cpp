#include "effects/stageconvert/shelf_mix.h"

#include <soundstage/audio_buffer.h>

#include <vector>

#include "core/clocked_effect.h"
#include "core/glide.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "filters/one_pole.h"

namespace soundstage {
namespace {

constexpr double kCornerHertz = 5000;

/// From the input, the shelf's signals and their low-passed copies to the output.
Matrix shelved_gains(const Matrix& gains, const Shelf& shelf) {
  Matrix step = shelf.below;
  step.add(shelf.above, -1);
  Matrix all(gains.rows(), gains.columns() + 2 * step.columns());
  all.place(gains, 0, 0);
  all.place(shelf.above, 0, gains.columns());
  all.place(step, 0, gains.columns() + step.columns());
  return all;
}

/// The two halves of a first-order crossover are in quadrature, so if the decoders below and above
/// it both keep a source's power, so does every blend of them.
class ShelfMix final : public ClockedEffect<StageConvertSettings> {
 public:
  ShelfMix(const StageConvertSettings& settings, int rate, const Matrix& gains, const Shelf& shelf)
      : ClockedEffect(rate),
        engaged_(shelf.engaged),
        signals_(2 * shelf.signals.rows(), kBlockFrames),
        planes_(gains.columns() + signals_.channels()),
        picker_(shelf.signals),
        plain_(gains),
        shelved_(shelved_gains(gains, shelf)) {
    while (lowpasses_.size() < shelf.signals.rows()) lowpasses_.emplace_back(kCornerHertz, rate);
    for (std::size_t s = 0; s < signals_.channels(); ++s)
      planes_[gains.columns() + s] = signals_[s];
    start(settings);
  }

  std::size_t latency() const noexcept override { return 0; }

 private:
  void aim(const StageConvertSettings& settings) noexcept override {
    depth_.aim(settings.*engaged_ ? 1 : 0);
  }

  void restart() noexcept override {
    depth_.settle();
    depth_glide_.jump_to(depth_.value());
    for (OnePoleLowpass& lowpass : lowpasses_) lowpass.reset();
  }

  bool tick() noexcept override {
    const bool moving = depth_.step();
    depth_glide_.glide_to(depth_.value(), clock().period());
    return moving;
  }

  void render(Input in, Output out) noexcept override {
    if (depth_glide_.rests_at(0)) {
      for (OnePoleLowpass& lowpass : lowpasses_) lowpass.reset();
      return plain_.process(in, out);
    }
    const std::size_t frames = in.frames();
    const std::size_t count = lowpasses_.size();
    const Line depth = depth_glide_.advance(frames);
    picker_.process(in, signals_.view(frames).select(0, count));
    for (std::size_t s = 0; s < count; ++s) {
      kernels::scale(lowpasses_[s].process(signals_[s], frames), depth, signals_[count + s],
                     frames);
      kernels::scale(signals_[s], depth, signals_[s], frames);
    }
    for (std::size_t c = 0; c < in.channels(); ++c) planes_[c] = in[c];
    shelved_.process({planes_.data(), planes_.size(), frames}, out);
  }

  bool StageConvertSettings::*engaged_;
  Smoother depth_{clock().seconds()};
  Glide depth_glide_;
  std::vector<OnePoleLowpass> lowpasses_;
  AudioBuffer signals_;
  std::vector<const float*> planes_;  // the input's, then those of `signals_`
  MatrixMixer picker_;
  MatrixMixer plain_;
  MatrixMixer shelved_;
};

}  // namespace

std::unique_ptr<Effect<StageConvertSettings>> make_shelf_mix(const StageConvertSettings& settings,
                                                             int rate, const Matrix& gains,
                                                             const Shelf& shelf) {
  return std::make_unique<ShelfMix>(settings, rate, gains, shelf);
}

}  // namespace soundstage
