#include "core/smoother.h"
#include "design/validation.h"
#include "effects/ambidecode/phased/equations.h"
#include "effects/ambidecode/phased/phased_stages.h"
#include "filters/quadrature_network.h"

namespace soundstage {
namespace {

/// A phase-amplitude matrix, with a part that `width` scales.
class PhasedMatrix final : public FieldStage {
 public:
  PhasedMatrix(Matrix fixed, Matrix by_width, int rate, const ControlClock& clock)
      : period_(clock.period()),
        width_(clock.seconds()),
        fixed_(std::move(fixed)),
        by_width_(std::move(by_width)),
        gains_(fixed_),
        network_(fixed_.columns() / 2, rate),
        mixer_(gains_) {}

  void aim(const AmbidecodeSettings& settings) noexcept override { width_.aim(settings.width); }

  void restart() noexcept override {
    width_.settle();
    follow(0);
    network_.reset();
  }

  bool tick() noexcept override {
    const bool moving = width_.step();
    if (moving) follow(period_);
    return moving;
  }

  void process(Input in, Output out) noexcept override {
    mixer_.process(network_.process(in.select(0, gains_.columns() / 2)), out);
  }

 private:
  void follow(std::size_t frames) {
    gains_ = fixed_;
    gains_.add(by_width_, width_.value());
    mixer_.glide_to(gains_, frames);
  }

  std::size_t period_;
  Smoother width_;
  Matrix fixed_;
  Matrix by_width_;
  Matrix gains_;
  QuadratureNetwork network_;
  MatrixMixer mixer_;
};

}  // namespace

std::unique_ptr<FieldStage> make_super_stereo(std::size_t channels, int rate,
                                              const ControlClock& clock) {
  if (channels != 2) refuse("format=super-stereo needs 2 channels, not ", channels);
  return std::make_unique<PhasedMatrix>(phased::super_stereo_sum(),
                                        phased::super_stereo_difference(), rate, clock);
}

std::unique_ptr<FieldStage> make_phased_encoder(FieldOutput system, std::size_t channels, int rate,
                                                const ControlClock& clock) {
  const Matrix gains =
      (system == FieldOutput::kUhj ? phased::uhj_encoder : phased::umx_encoder)(channels);
  return std::make_unique<PhasedMatrix>(gains, Matrix(gains.rows(), gains.columns()), rate, clock);
}

}  // namespace soundstage
