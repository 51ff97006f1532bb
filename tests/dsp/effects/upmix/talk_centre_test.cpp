// music-center: the centre loudspeaker is kept for talk.

#include "dsp/effects/upmix/upmixing.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 4 * kRate;

/// A held chord in the middle.
Audio organ() {
  Audio chord = silent(2, kFrames);
  for (const double hertz : {130.8, 196.0, 329.6, 523.3, 784.0, 1318.5})
    chord = chord + 0.3 * pan(tone(hertz, kFrames), 45);
  return chord;
}

class TalkCentre : public testing::TestWithParam<UpmixSettings> {};

TEST_P(TalkCentre, TalkGoesToTheCentreAndMusicKeepsItsPhantomAtConstantPower) {
  UpmixSettings plain = GetParam();
  plain.music_center = 1;
  for (const auto& [in, wanted_db] :
       {std::pair{pan(voice(kFrames), 45), 0.0}, {organ(), db(0.25)}}) {
    const auto late = [](const Audio& audio) { return slice(audio, kFrames / 2, kFrames / 2); };
    const Audio out = late(upmix(in, GetParam()));
    EXPECT_NEAR(share_db(out, {kC}) - share_db(late(upmix(in, plain)), {kC}), wanted_db, 1);
    EXPECT_NEAR(gain_db(out, late(in)), 0, 0.2);
  }
}

TEST_P(TalkCentre, AddsNoLatencyAndDoesNotDependOnBlockSizes) {
  UpmixSettings plain = GetParam();
  plain.music_center = 1;
  const auto effect = make_upmix(GetParam(), between("stereo", "5.1"));
  EXPECT_EQ(effect->latency(), make_upmix(plain, between("stereo", "5.1"))->latency());
  const Audio in = slice(organ() + pan(voice(kFrames), 45), 0, kRate);
  const Audio whole = process(*effect, in, 6);
  effect->reset();
  EXPECT_TRUE(process(*effect, in, 6, {1, 7, 480, 4096, 33}) == whole);
}

INSTANTIATE_TEST_SUITE_P(
    Methods, TalkCentre,
    testing::Values(UpmixSettings{.music_center = 0.25},
                    UpmixSettings{.window_ms = 85, .music_center = 0.25},
                    UpmixSettings{.method = UpmixMethod::kSteered, .music_center = 0.25},
                    UpmixSettings{.method = UpmixMethod::kMatrix, .music_center = 0.25}));

}  // namespace
}  // namespace soundstage::test
