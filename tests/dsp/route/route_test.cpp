// The list of stages, and the transform that spectral stages share.

#include "route/route.h"

#include <gtest/gtest.h>

#include "core/kernels.h"
#include "support/measures.h"
#include "support/signals.h"

namespace soundstage::test {
namespace {

struct Gain {
  float value = 1;
};

/// Scales the first signal bin by bin.
class SpectralGain final : public SpectralStage {
 public:
  explicit SpectralGain(std::size_t window) : window_(window) {}

  void aim(const Gain& gain) noexcept { gain_ = gain.value; }
  std::size_t window() const override { return window_; }
  void process(SpectralFrame& frame) noexcept override {
    if (gain_ == 1) return;
    const Spectrum spectrum = frame.modify(0);
    for (float* const part : {spectrum.re, spectrum.im})
      kernels::scale(part, {gain_}, part, window_ / 2 + 1);
  }

 private:
  std::size_t window_;
  float gain_ = 1;
};

class Counter final : public Listener {
 public:
  explicit Counter(Ticks wanted) : wanted_(wanted) {}

  void hear(Input in) noexcept override { frames += in.frames(); }
  Ticks tick() noexcept override {
    ++ticks;
    return wanted_;
  }

  std::size_t frames = 0;
  int ticks = 0;

 private:
  Ticks wanted_;
};

template <class MakePlan>
Route<Gain> stereo_route(float gain, MakePlan&& plan) {
  return {Gain{gain}, between("stereo", "stereo"), plan};
}

TEST(Route, SpectralStagesShareATransformAcrossAListener) {
  auto route = stereo_route(0.5F, [](Plan<Gain>& plan) {
    plan.add<SpectralGain>(1024);
    plan.add<Counter>(Ticks::kNone);
    plan.add<SpectralGain>(1024);
  });
  EXPECT_EQ(route.latency(), 1024);
  const Audio in = noise(2, kRate / 4);
  const Audio out = render(route, in, 2);
  EXPECT_LT(error_db(pick(out, {0}), 0.25 * pick(in, {0})), -120);
  EXPECT_TRUE(out[1] == in[1]);
}

TEST(Route, AnotherWindowOrAStageOnSamplesStartsANewTransform) {
  const auto route = stereo_route(0.5F, [](Plan<Gain>& plan) {
    plan.add<SpectralGain>(1024);
    plan.add<SpectralGain>(512);
    plan.delay(7);
    plan.add<SpectralGain>(512);
  });
  EXPECT_EQ(route.latency(), 1024 + 512 + 7 + 512);
}

TEST(Route, ASignalGoesIntoAndOutOfTheTransformWithoutASeam) {
  auto route = stereo_route(1, [](Plan<Gain>& plan) { plan.add<SpectralGain>(1024); });
  const Audio in = noise(2, kRate / 4);
  Audio out = process(route, slice(in, 0, 4000), 2);
  route.update({1.000001F});
  out = join(out, process(route, slice(in, 4000, 4000), 2));
  route.update({1});
  out = join(out, process(route, slice(in, 8000, 4000), 2));
  EXPECT_LT(error_db(slice(out, 1024, 10000), slice(in, 0, 10000)), -110);
  EXPECT_TRUE(slice(out, 11024, 900) == slice(in, 10000, 900));
}

TEST(Route, TicksAsOftenAsItsMostEagerStageAsks) {
  for (const auto& [wanted, count] :
       {std::pair{Ticks::kNone, 1}, {Ticks::kSlow, 100}, {Ticks::kAll, 500}}) {
    const Counter* quiet = nullptr;
    auto route = stereo_route(1, [&, eager = wanted](Plan<Gain>& plan) {
      quiet = &plan.add<Counter>(Ticks::kNone);
      plan.add<Counter>(eager);
    });
    process(route, noise(2, kRate), 2, {1, 7, 480, 4096, 33});
    EXPECT_EQ(quiet->ticks, count);
    EXPECT_EQ(quiet->frames, kRate);
  }
}

}  // namespace
}  // namespace soundstage::test
