#include <cmath>

#include "core/smoother.h"
#include "effects/ambidecode/scene.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

/// How fast the channels change with the logarithm of the front's gain. A source at u gains in
/// proportion to x, and drifts toward the front along (1, 0, 0) - x u.
Matrix boost_generator(int order) {
  constexpr double kStep = 1e-4;
  Matrix rates(channels_of_order(order), channels_of_order(order));
  for (const auto& [u, weight] : sphere_quadrature(order + 1)) {
    const auto moved = [&, u = u](double step) {
      const Vector3 direction = u + step * (Vector3{1, 0, 0} - u.x * u);
      return harmonics(order, normalised(direction));
    };
    const std::vector<double> here = moved(0);
    const std::vector<double> ahead = moved(kStep);
    const std::vector<double> behind = moved(-kStep);
    for (std::size_t r = 0; r < here.size(); ++r) {
      const double rate = u.x * here[r] + (ahead[r] - behind[r]) / (2 * kStep);
      for (std::size_t c = 0; c < here.size(); ++c)
        rates(r, c) += (2 * order_of_channel(c) + 1) * weight * rate * here[c];
    }
  }
  for (double& rate : rates.values()) rate = std::abs(rate) < 1e-5 ? 0 : rate;
  return rates;
}

class Dominance final : public FieldStage {
 public:
  Dominance(int order, const ControlClock& clock)
      : period_(clock.period()),
        log_gain_(clock.seconds(), 0.015),
        generator_(boost_generator(order)),
        identity_(Matrix::identity(generator_.rows())),
        gains_(identity_),
        product_(identity_),
        mixer_(identity_) {}

  void aim(const AmbidecodeSettings& settings) noexcept override {
    log_gain_.aim(settings.dominance_db * std::numbers::ln10 / 20);
  }

  void restart() noexcept override {
    log_gain_.settle();
    follow(0);
    idle_ = log_gain_.value() == 0;
  }

  bool tick() noexcept override {
    const bool moving = log_gain_.step();
    if (moving) follow(period_);
    idle_ = !moving && log_gain_.value() == 0;
    return moving;
  }

  bool is_idle() const noexcept override { return idle_; }
  void process(Input in, Output out) noexcept override { mixer_.process(in, out); }

 private:
  /// The exponential of the generator, by Horner's rule on its series.
  void follow(std::size_t frames) {
    const double reach = std::abs(log_gain_.value()) * std::sqrt(generator_.rows());
    gains_ = identity_;
    for (int term = 8 + static_cast<int>(3 * reach); term > 0; --term) {
      multiply(generator_, gains_, product_);
      gains_ = identity_;
      gains_.add(product_, log_gain_.value() / term);
    }
    mixer_.glide_to(gains_, frames);
  }

  std::size_t period_;
  Smoother log_gain_;
  bool idle_ = true;
  Matrix generator_;
  Matrix identity_;
  Matrix gains_;
  Matrix product_;
  MatrixMixer mixer_;
};

}  // namespace

std::unique_ptr<FieldStage> make_dominance(int order, const ControlClock& clock) {
  return std::make_unique<Dominance>(order, clock);
}

}  // namespace soundstage
