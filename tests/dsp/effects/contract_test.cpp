// What processor.h promises, for every effect.

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <soundstage/audio_buffer.h>

#include <limits>

#include "core/kernels.h"
#include "dsp/allocations.h"
#include "support/effects.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

class Contract : public testing::TestWithParam<EffectCase> {
 protected:
  std::size_t inputs() const { return GetParam().input.size(); }
  std::size_t outputs() const { return GetParam().output.size(); }

  /// Partly correlated noise, then a voice in antiphase, so that adaptive parts have work to do.
  Audio programme(std::size_t frames = kRate / 2, int rate = kRate) const {
    std::vector<double> alternating(inputs(), 1);
    const Audio common = spread(noise(1, frames, 2)[0], alternating);
    for (std::size_t c = 1; c < inputs(); c += 2) alternating[c] = -0.6;
    return join(pink_noise(inputs(), frames) + common, spread(voice(frames, 1, rate), alternating));
  }

  /// The programme, with the settings moved after a third of it.
  Audio with_a_move(const std::vector<std::size_t>& blocks) const {
    const auto effect = GetParam().make();
    const Audio in = programme();
    const std::size_t third = length(in) / 3 + 5;
    const Audio before = process(*effect, slice(in, 0, third), outputs(), blocks);
    GetParam().move(*effect, 0.8);
    return join(before, process(*effect, slice(in, third, length(in) - third), outputs(), blocks));
  }
};

TEST_P(Contract, OutputDoesNotDependOnBlockSizes) {
  EXPECT_TRUE(with_a_move({1, 7, 480, 4096, 33, 20000}) == with_a_move({1024}));
}

TEST_P(Contract, ResetForgetsAudioAndJumpsToTheSettings) {
  const auto used = GetParam().make();
  process(*used, noise(inputs(), 7001, 9), outputs());
  GetParam().move(*used, 1);
  process(*used, slice(programme(), kRate / 2, 5003), outputs());
  const auto fresh = GetParam().make();
  GetParam().move(*fresh, 1);
  EXPECT_TRUE(render(*used, programme(), outputs()) == render(*fresh, programme(), outputs()));
}

TEST_P(Contract, SilenceGivesSilence) {
  EXPECT_EQ(peak(render(*GetParam().make(), silent(inputs(), 10000), outputs())), 0);
}

TEST_P(Contract, SettingsMoveWithoutAClick) {
  std::vector<double> gains(inputs(), 0.3);
  gains[0] = 1;
  const Audio in = spread(tone(220.3, 2 * kRate), gains);
  const auto effect = GetParam().make();
  Audio out = process(*effect, slice(in, 0, kRate + 60), outputs());
  for (const double where : {1.0, 0.0, 0.7}) {
    GetParam().move(*effect, where);
    out = join(out, process(*effect, slice(in, length(out), kRate / 4), outputs()));
  }
  EXPECT_LT(splatter_db(out), -65);
}

TEST_P(Contract, SettingsOutOfRangeAreHeldWhileRunning) {
  const auto effect = GetParam().make();
  for (const double where : {-50.0, 50.0, std::numeric_limits<double>::quiet_NaN()}) {
    GetParam().move(*effect, where);
    EXPECT_LT(peak(process(*effect, programme(5000), outputs())), 20) << where;
  }
}

TEST_P(Contract, NeverAllocatesAfterDesign) {
  const auto effect = GetParam().make();
  const Audio source = programme();
  AudioBuffer in(inputs(), length(source));
  for (std::size_t c = 0; c < inputs(); ++c) std::copy(source[c].begin(), source[c].end(), in[c]);
  AudioBuffer out(outputs(), 1000);
  const std::size_t before = allocations;
  for (std::size_t first = 0; first + 1000 <= in.frames(); first += 1000) {
    GetParam().move(*effect, static_cast<double>(first % 7000) / 7000);
    effect->process(in.view().slice(first, 1000), out.view());
  }
  effect->reset();
  EXPECT_EQ(allocations, before);
}

TEST_P(Contract, PutsTheFloatingPointModeBack) {
  process(*GetParam().make(), programme(1000), outputs());
  const volatile float smallest_normal = std::numeric_limits<float>::min();
  EXPECT_GT(smallest_normal / 4, 0);
}

TEST_P(Contract, KeepsItsLevelAtEveryRate) {
  // Night mode's gain moves over seconds, so the programme must not last longer at a low rate.
  const auto gain_at = [this](int rate) {
    const Audio in = programme(std::min(rate, kRate), std::min(rate, kRate));
    return gain_db(render(*GetParam().make(rate), in, outputs()), in);
  };
  const double reference = gain_at(kRate);
  for (const int rate : {kMinRate, 44100, kMaxRate})
    EXPECT_NEAR(gain_at(rate), reference, 3) << rate;
}

TEST_P(Contract, EveryInstructionSetAgrees) {
  const Audio in = programme(kRate / 4);
  const Audio reference = render(*GetParam().make(), in, outputs());
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_LT(error_db(render(*GetParam().make(), in, outputs()), reference), -80)
        << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

// Every aarch64 has NEON, so the plain code is left out unless the build asks for it.
#if defined(__aarch64__) && defined(HWY_COMPILE_ALL_ATTAINABLE)
TEST(InstructionSets, IncludeNeonAndThePlainCodeToCompareItWith) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const std::int64_t target : {HWY_NEON, HWY_EMU128})
    EXPECT_EQ(std::count(targets.begin(), targets.end(), target), 1) << hwy::TargetName(target);
}
#endif

INSTANTIATE_TEST_SUITE_P(Every, Contract, testing::ValuesIn(effect_cases()),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace soundstage::test
