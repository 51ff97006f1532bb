// Every element under the hands of other threads.

#include <latch>

#include "endurance/meddler.h"
#include "endurance/rig.h"

namespace soundstage::test {
namespace {

constexpr unsigned kSequences = 5;
constexpr int kSteps = 60;

/// The mixer keeps its first source's rate, and takes only mono and stereo.
std::string random_input(const FilterCase& element, Random& random) {
  const std::array layouts{element.input, Layout::named("mono"), Layout::named("stereo"),
                           is_mixer(element) ? element.input : Layout::named("5.1")};
  const std::array rates{kRate, 44100, 8000, 96000};
  const Layout& layout = layouts[random.below(layouts.size())];
  const int rate = is_mixer(element) ? kRate : rates[random.below(rates.size())];
  return raw_caps(layout, rate, random.below(2) == 0 ? "F32LE" : "S16LE");
}

void seek_at_random(Rig& rig, const FilterCase& element, Random& random) {
  const auto milliseconds = [&](std::size_t most) { return random.below(most) * GST_MSECOND; };
  const GstClockTime start = milliseconds(10000);
  const GstClockTime stop = start + GST_MSECOND + milliseconds(2000);
  const double rate = std::array{1.0, 1.0, 2.0, -1.0}[random.below(4)];
  EXPECT_EQ(rig.seek(rate, start, stop), rate > 0 || !is_mixer(element));
}

void take_a_random_step(Rig& rig, const FilterCase& element, Random& random) {
  switch (random.below(7)) {
    case 0:
      return seek_at_random(rig, element, random);
    case 1:
      rig.set_state(GST_STATE_PAUSED);
      return seek_at_random(rig, element, random);
    case 2:
      return rig.set_state(GST_STATE_PAUSED);
    case 3:
      return rig.set_state(random.below(2) == 0 ? GST_STATE_READY : GST_STATE_NULL);
    case 4:
      return rig.leave_out(static_cast<int>(1 + random.below(4)));
    default:
      return rig.set_input(random_input(element, random));
  }
}

class Threads : public testing::TestWithParam<FilterCase> {
 protected:
  static void run_random_sequence(Rig& rig, unsigned seed) {
    const Meddler meddler(rig.element(), Meddler::Kind::kGliding, seed);
    Random random(seed);
    for (int step = 0; step < kSteps && !HasFailure(); ++step) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", step " << step);
      rig.set_state(GST_STATE_PLAYING);
      if (rig.wait_for(static_cast<int>(1 + random.below(20)))) {
        take_a_random_step(rig, GetParam(), random);
      } else {
        // The mixer fills gaps, plays at double speed itself and adds its reflections.
        const Rig::Count count = rig.count();
        EXPECT_TRUE(is_mixer(GetParam()) || count.frames_out == count.frames_in)
            << count.frames_in << " frames came, and " << count.frames_out << " left";
        seek_at_random(rig, GetParam(), random);
      }
      EXPECT_EQ(rig.complaints(), "");
    }
  }

  static Audio first_second(Rig& rig) {
    rig.set_state(GST_STATE_PAUSED);
    rig.seek(1, 0, GST_SECOND);
    return rig.finish();
  }
};

TEST_P(Threads, RandomSequencesLoseNothingAndLeaveNoTrace) {
  Rig fresh(GetParam());
  const Audio expected = first_second(fresh);
  ASSERT_EQ(length(expected), std::size_t{kRate});

  for (unsigned seed = 1; seed <= kSequences; ++seed) {
    Rig rig(GetParam());
    rig.listen([](GstBuffer* buffer, std::uint64_t) {
      EXPECT_TRUE(GST_BUFFER_PTS_IS_VALID(buffer));
      EXPECT_LT(peak(to_audio(buffer, 1)), 1000);
    });
    run_random_sequence(rig, seed);
    if (HasFailure()) return;
    rig.set_state(GST_STATE_PAUSED);
    rig.leave_out(0);
    rig.set_input(raw_caps(GetParam().input));
    rig.seek(1, 0, GST_SECOND);  // has the source take up those caps
    rig.listen(nullptr);
    EXPECT_TRUE(first_second(rig) == expected) << seed;
  }
}

TEST_P(Threads, TwoHundredPipelinesStartAtOnceAndAgree) {
  constexpr int kPipelines = 200;
  constexpr int kBuffers = 8;
  std::vector<Audio> outputs(kPipelines);
  std::latch built(kPipelines);
  std::latch finished(kPipelines);
  std::vector<std::thread> threads;
  threads.reserve(kPipelines);
  for (Audio& output : outputs) {
    threads.emplace_back([&] {
      Rig rig(GetParam(), kBuffers);
      built.arrive_and_wait();
      output = rig.finish();
      EXPECT_EQ(rig.complaints(), "");
      finished.arrive_and_wait();
    });
  }
  for (std::thread& thread : threads) thread.join();
  const Audio alone = Rig(GetParam(), kBuffers).finish();
  EXPECT_GT(energy(alone), 0);
  EXPECT_EQ(std::count(outputs.begin(), outputs.end(), alone), kPipelines);
}

FOR_EVERY_ELEMENT(Threads);

}  // namespace
}  // namespace soundstage::test
