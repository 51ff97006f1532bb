// Going from one processor to another.

#include <gtest/gtest.h>
#include <soundstage/audio_buffer.h>
#include <soundstage/crossfade.h>
#include <soundstage/upmix.h>

#include "core/fixed_mix.h"
#include "dsp/allocations.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

/// The input at a gain, so many frames late.
std::unique_ptr<Processor> wire(std::size_t channels, std::size_t latency, double gain = 1) {
  Matrix gains(channels, channels);
  gains.add(Matrix::identity(channels), gain);
  return std::make_unique<FixedMix<UpmixSettings>>(gains, kRate, latency);
}

/// What a host does: `from` for two thirds of a second, the fade for as long, and then `to`.
Audio change_over(Processor& from, Processor& to, const Audio& in, const Format& format,
                  const std::vector<std::size_t>& blocks = {1024}) {
  constexpr std::size_t kPart = 2 * kRate / 3;
  const std::size_t channels = format.output.size();
  const auto without = [](const Audio& audio, std::size_t first) {
    return slice(audio, first, length(audio) - first);
  };
  Audio out = without(process(from, slice(in, 0, kPart), channels), from.latency());

  const auto fade = make_crossfade({from, format.output}, {to, format.output}, format);
  append(out, without(process(*fade, slice(in, kPart, kPart), channels, blocks), fade->lead_in()));
  EXPECT_TRUE(fade->finished());
  AudioBuffer held(channels, fade->held());
  fade->release(held.view());
  for (std::size_t c = 0; c < channels; ++c)
    out[c].insert(out[c].end(), held[c], held[c] + held.frames());

  const Audio rest = join(without(in, 2 * kPart), silent(in.size(), to.latency()));
  return join(out, process(to, rest, channels));
}

TEST(Crossfade, LosesAndRepeatsNoFrameWhateverTheLatencies) {
  const Audio in = noise(2, 2 * kRate);
  for (const std::size_t before : {0, 60, 2108}) {
    for (const std::size_t after : {0, 60, 2108}) {
      EXPECT_TRUE(change_over(*wire(2, before), *wire(2, after), in, between("stereo", "stereo")) ==
                  in)
          << before << " to " << after;
    }
  }
}

TEST(Crossfade, MovesSteadilyFromOneToTheOther) {
  const Audio out =
      change_over(*wire(1, 100), *wire(1, 700, -1), {Wave(2 * kRate, 1)}, between("mono", "mono"));
  EXPECT_EQ(out[0].front(), 1);
  EXPECT_EQ(out[0].back(), -1);
  for (std::size_t i = 1; i < length(out); ++i) {
    ASSERT_LE(out[0][i], out[0][i - 1] + 1e-6) << i;
    ASSERT_LT(out[0][i - 1] - out[0][i], 0.002) << i;
  }
}

TEST(Crossfade, JoinsTwoRealDesignsWithoutAClickWhateverTheBlocks) {
  const Format format = between("stereo", "5.1");
  const Audio in = pan(tone(220.3, 3 * kRate), 30);
  const auto run = [&](const std::vector<std::size_t>& blocks) {
    const auto from = make_upmix({}, format);
    const auto to = make_upmix({.method = UpmixMethod::kMatrix}, format);
    return change_over(*from, *to, in, format, blocks);
  };
  const Audio out = run({1024});
  EXPECT_TRUE(run({1, 7, 4099}) == out);
  EXPECT_LT(splatter_db(out), -65);
}

TEST(Crossfade, KeepsThePowerBetweenSignalsThatAreUnrelated) {
  FixedMix<UpmixSettings> from(Matrix{{1, 0}}, kRate);
  FixedMix<UpmixSettings> to(Matrix{{0, 1}}, kRate);
  const Audio in{tone(1000, 2 * kRate), tone(3000, 2 * kRate)};
  EXPECT_LT(extent(levels_db(change_over(from, to, in, between("stereo", "mono")), 240)), 0.2);
}

TEST(Crossfade, DoesNotClipWhereItMustFoldDown) {
  const Layout surround = Layout::named("5.1");
  const Format format = between("5.1", "stereo");
  const auto from = wire(6, 0);
  FixedMix<UpmixSettings> to(Matrix::identity(2, 6), kRate);
  const auto fade = make_crossfade({*from, surround}, {to, format.output}, format);
  EXPECT_NEAR(peak(process(*fade, Audio(6, Wave(kRate / 4, 1)), 2)), 1, 1e-6);
}

TEST(Crossfade, DoesNotAllocateOnceMade) {
  const Format format = between("stereo", "stereo");
  const auto from = wire(2, 2000);
  const auto to = wire(2, 0);
  const auto fade = make_crossfade({*from, format.output}, {*to, format.output}, format);
  AudioBuffer in(2, kRate);
  AudioBuffer out(2, kRate);
  const std::size_t before = allocations;
  fade->process(in.view(), out.view());
  fade->release(out.view(fade->held()));
  EXPECT_EQ(allocations, before);
}

}  // namespace
}  // namespace soundstage::test
