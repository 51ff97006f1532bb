// Measured rooms in SOFA files, from the file to the ears.

#include <gtest/gtest.h>
#include <soundstage/virtualsurround.h>

#include <optional>

#include "dsp/files/sofa_writer.h"
#include "files/sofa.h"
#include "support/measures.h"
#include "support/rooms.h"

namespace soundstage::test {
namespace {

using Variable = SofaFile::Variable;

/// The silence with which room_responses() start.
constexpr std::size_t kFlight = 96;

Variable ring(const std::vector<double>& azimuths, double metres = 2) {
  Variable places{{azimuths.size(), 3}, {}, {{"Type", "spherical"}}};
  for (const double azimuth : azimuths)
    places.values.insert(places.values.end(), {azimuth, 0, metres});
  return places;
}

class SofaRoom : public testing::Test {
 protected:
  /// The responses lie in the file one after another.
  void measure(const std::vector<hsize_t>& shape, double seconds, double level = 1) {
    const hsize_t pairs = shape.size() == 2 ? shape[0] : shape[0] * shape[2];
    responses_ = level * room_responses(2 * pairs, seconds);
    Variable& data = file_["Data.IR"] = {shape, {}};
    data.shape.push_back(length(responses_));
    for (const Wave& wave : responses_)
      data.values.insert(data.values.end(), wave.begin(), wave.end());
  }

  /// Under a new name each time, so that no design is taken from the cache.
  void save() {
    file_.save();
    saved_.emplace("");
    std::filesystem::rename(SofaFile::path(), saved_->path());
  }

  Audio heard(const char* position, double yaw = 0) const {
    const VirtualSurroundSettings settings{
        .sofa = saved_->path(), .virtual_positions = position, .yaw_degrees = yaw};
    return render(make_virtualsurround, settings, {impulse(length(responses_) - kFlight)},
                  between("mono", "stereo"));
  }

  /// The lesser of the ears' matches with those two responses, in dB.
  double match(const Audio& ears, std::size_t left, std::size_t right) const {
    const Audio truth = slice(pick(responses_, {left, right}), kFlight, length(ears));
    return std::min(sdr_db(ears[0], truth[0]), sdr_db(ears[1], truth[1]));
  }

  SofaFile file_{.attributes = {{"Conventions", "SOFA"}, {"DataType", "FIR"}},
                 .variables = {{"Data.SamplingRate", {{1}, {kRate}}}},
                 .finish = {}};
  Audio responses_;
  std::optional<RoomFile> saved_;
};

TEST_F(SofaRoom, ShortOrLongItPlaysWholeAtTheSameLoudness) {
  file_["SourcePosition"] = ring({0, 30, 110, 250, 330});
  for (const auto& [seconds, level] : {std::pair{0.08, 20.0}, {2.0, 0.001}}) {
    measure({5, 2}, seconds, level);
    save();
    EXPECT_GT(match(heard("110"), 4, 5), 90) << seconds;
    EXPECT_NEAR(db(energy(heard("30"))), 0, 1.5) << seconds;
  }
}

TEST_F(SofaRoom, LoudspeakersKeepTheirDistancesAndDelays) {
  measure({2, 2}, 0.1);
  file_["SourcePosition"] = ring({30, -30});
  file_["SourcePosition"].values[5] = 0;
  file_["Data.Delay"] = {{2, 2}, {500, 500, 520, 520}};
  save();
  EXPECT_GT(match(heard("30"), 0, 1), 90);
  EXPECT_GT(match(slice(heard("-30"), 20, 4000), 2, 3), 90);
}

TEST_F(SofaRoom, OneLoudspeakerAndATurningHeadGiveEveryDirection) {
  std::vector<double> views(36);
  for (std::size_t m = 0; m < views.size(); ++m) views[m] = 10.0 * static_cast<double>(m);
  measure({36, 2}, 0.1);
  file_["SourcePosition"] = ring({0});
  file_["ListenerView"] = ring(views);
  save();
  EXPECT_GT(match(heard("20"), 68, 69), 90);
  EXPECT_GT(match(heard("-30", -78), 22, 23), 90);
}

TEST_F(SofaRoom, EachChannelKeepsItsOwnLoudspeakerAsTheHeadTurns) {
  // MultiSpeakerBRIR. With the head 30 degrees to the left, one stands where the next one did.
  measure({5, 2, 3}, 0.1);
  file_["SourcePosition"] = ring({0}, 0);
  file_["EmitterPosition"] = ring({30, 0, -30});
  file_["ListenerView"] = ring({-30, -15, 0, 15, 30});
  for (const char* type : {"FIRE", "FIR-E"}) {
    file_.attributes["DataType"] = type;
    save();
    EXPECT_GT(match(heard("0"), 13, 16), 90) << type;
    EXPECT_GT(match(heard("30", -30), 24, 27), 90) << type;
    EXPECT_GT(match(heard("-30", 30), 2, 5), 90) << type;
  }
}

TEST_F(SofaRoom, OnlyTheFirstSeatIsUsed) {
  measure({4, 2}, 0.1);
  file_["SourcePosition"] = ring({30, -30, 30, -30});
  file_["ListenerPosition"] = {{4, 3}, {0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0}};
  save();
  EXPECT_EQ(measured_loudspeakers({.sofa = saved_->path()}, kRate).size(), 2U);
}

TEST_F(SofaRoom, AHeadWithSilenceAfterItIsNoRoom) {
  measure({4, 2}, 0.5);
  file_["SourcePosition"] = ring({0, 90, 180, 270});
  std::vector<double>& values = file_["Data.IR"].values;
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] *= i % length(responses_) < 300 ? 1 : 1e-3;
  save();
  EXPECT_FALSE(read_sofa(saved_->path()).is_room);
}

}  // namespace
}  // namespace soundstage::test
