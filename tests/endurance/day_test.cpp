// More than a day of audio through every element, as fast as it goes.

#include "endurance/rig.h"
#include "support/heap.h"

namespace soundstage::test {
namespace {

/// The 25th takes the frame count past 32 bits.
constexpr std::uint64_t kHours = 25;
constexpr std::uint64_t kHour = 3600 * kRate;
constexpr int kBufferFrames = 4800;
/// The end of each hour is measured: many rounds of the source's loop.
constexpr std::uint64_t kMeasured = 60 * kRate;

class Day : public testing::TestWithParam<FilterCase> {};

TEST_P(Day, TimeLevelAndMemoryDoNotDrift) {
  std::vector<double> energies(kHours);
  std::vector<double> frames(kHours);
  std::vector<double> heaps(kHours);
  GstClockTimeDiff largest_slip = 0;
  Rig rig(GetParam(), kHours * kHour / kBufferFrames, kBufferFrames);
  rig.listen([&](GstBuffer* buffer, std::uint64_t first) {
    largest_slip = std::max(largest_slip, std::abs(GST_CLOCK_DIFF(time_of(first), buffer->pts)));
    if (first % kHour < kHour - kMeasured) return;
    const Audio audio = to_audio(buffer, GetParam().output.size());
    energies.at(first / kHour) += energy(audio);
    frames[first / kHour] += static_cast<double>(length(audio));
    heaps[first / kHour] = std::max(heaps[first / kHour], heap_bytes());
  });
  rig.finish();

  EXPECT_EQ(rig.complaints(), "");
  EXPECT_EQ(rig.count().frames_out, kHours * kHour);
  EXPECT_LE(largest_slip, 1);
  for (std::size_t hour = 1; hour < kHours; ++hour) {
    EXPECT_NEAR(db(energies[hour] / frames[hour]), db(energies[0] / frames[0]), 0.05) << hour;
    // A byte lost with every buffer would be 864 KB.
    EXPECT_LT(heaps[hour] - heaps[0], 64 * 1024) << hour;
  }
}

FOR_EVERY_ELEMENT(Day);

}  // namespace
}  // namespace soundstage::test
