// What a program of its own can rely on. The command's tests have each fault and its remedy.

#include <gmock/gmock.h>
#include <soundstage/analyse.h>

#include "dsp/tape.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::IsEmpty;

constexpr std::size_t kFrames = std::size_t{8} * kRate;

template <class Listener>
void play_to(Listener& listener, const Audio& audio, std::size_t block) {
  std::vector<const float*> planes;
  for (const Wave& wave : audio) planes.push_back(wave.data());
  const Input all(planes.data(), planes.size(), length(audio));
  for (std::size_t done = 0; done < all.frames(); done += block)
    listener.hear(all.slice(done, std::min(block, all.frames() - done)));
}

std::vector<Finding> faults_in(const Audio& pair, std::size_t block, int rate = kRate) {
  const auto finder = make_fault_finder(Layout::named("stereo"), rate);
  play_to(*finder, pair, block);
  return finder->findings();
}

std::unique_ptr<TalkMeter> talk_in(const Audio& pair, std::size_t block) {
  auto meter = make_talk_meter(Layout::named("stereo"), kRate);
  play_to(*meter, pair, block);
  meter->finish();
  return meter;
}

TEST(FaultFinder, MeasuresALateSideAtAnyRate) {
  for (const int rate : {16000, 44100, 96000}) {
    const auto found =
        faults_in(damaged(voice(frames_in(8, rate), 1, rate), 1, 4e-4, 0, rate), 1024, rate);
    ASSERT_THAT(found, ElementsAre(Field(&Finding::fault, Fault::kLateChannel))) << rate;
    EXPECT_EQ(found[0].channel, 1U) << rate;
    EXPECT_NEAR(found[0].amount, 4e-4, 1e-5) << rate;
  }
}

TEST(FaultFinder, FindsTheSameHoweverTheAudioIsCut) {
  const Audio pair = join(pink_noise(2, kFrames), pan(voice(2 * kFrames), -45));
  const auto whole = faults_in(pair, length(pair));
  ASSERT_THAT(whole, ElementsAre(Field(&Finding::fault, Fault::kInverted)));
  for (const std::size_t block : {7, 480, 4097})
    EXPECT_THAT(faults_in(pair, block), ElementsAre(Field(&Finding::times, whole[0].times)));
}

TEST(TalkMeter, FindsTheSameHoweverTheAudioIsCut) {
  const Audio pair = pan(voice(kFrames), 45) + 0.2 * pink_noise(2, kFrames);
  const auto whole = talk_in(pair, kFrames);
  ASSERT_TRUE(whole->has_talk());
  for (const std::size_t block : {7, 480, 4097}) {
    const auto cut = talk_in(pair, block);
    EXPECT_EQ(cut->talk(), whole->talk()) << block;
    EXPECT_EQ(cut->over_background_lu(), whole->over_background_lu()) << block;
  }
}

TEST(Analysis, FindsNothingInNothing) {
  for (const Audio& pair : {silent(2, 0), silent(2, kRate), noise(2, 1)}) {
    EXPECT_THAT(faults_in(pair, 1024), IsEmpty());
    const auto meter = talk_in(pair, 1024);
    EXPECT_FALSE(meter->has_talk());
    EXPECT_EQ(meter->over_background_lu(), std::nullopt);
    EXPECT_THAT(meter->findings(), IsEmpty());
  }
}

}  // namespace
}  // namespace soundstage::test
