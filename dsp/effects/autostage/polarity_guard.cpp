#include "effects/autostage/polarity_guard.h"

#include "analysis/dual_mono_detector.h"
#include "core/control_clock.h"
#include "core/glide.h"
#include "core/smoother.h"

namespace soundstage {
namespace {

class PolarityGuard final : public Processor {
 public:
  explicit PolarityGuard(int rate) : clock_(rate, 0.01), detector_(rate) { reset(); }

  void process(Input in, Output out) noexcept override {
    clock_.run(
        in, out, [this] { return tick(); }, [this](Input from, Output to) { render(from, to); });
  }

  std::size_t latency() const noexcept override { return 0; }

  void reset() noexcept override {
    clock_.reset();
    detector_.reset();
    polarity_.aim(1);
    polarity_.settle();
    gain_.jump_to(1);
  }

 private:
  bool tick() {
    polarity_.aim(detector_.is_inverted() ? -1 : 1);
    polarity_.step();
    gain_.glide_to(polarity_.value(), clock_.period());
    return true;
  }

  void render(Input in, Output out) {
    detector_.add(in.select(0, 2));
    copy(in, out);
    if (!gain_.rests_at(1)) kernels::scale(in[1], gain_.advance(in.frames()), out[1], in.frames());
  }

  ControlClock clock_;
  DualMonoDetector detector_;
  Smoother polarity_{clock_.seconds(), 0.015};
  Glide gain_;
};

}  // namespace

std::unique_ptr<Processor> make_polarity_guard(int rate) {
  return std::make_unique<PolarityGuard>(rate);
}

}  // namespace soundstage
