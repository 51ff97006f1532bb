// Measured rooms, as HeSuVi's files have them.

#include <gmock/gmock.h>
#include <soundstage/autostage.h>
#include <soundstage/virtualsurround.h>

#include <map>

#include "support/heap.h"
#include "support/hearing.h"
#include "support/refusal.h"
#include "support/rooms.h"

namespace soundstage::test {
namespace {

using S = VirtualSurroundSettings;
using testing::AllOf;
using testing::HasSubstr;

/// Of each channel of 7.1 but the LFE.
const std::map<std::size_t, std::vector<std::size_t>> kTracks{
    {0, {0, 1}}, {1, {8, 7}}, {2, {6, 13}}, {4, {4, 5}}, {5, {12, 11}}, {6, {2, 3}}, {7, {10, 9}}};
/// The silence with which room_responses() start.
constexpr std::size_t kFlight = 96;

Audio response_of(const S& settings, const char* layout, std::size_t channel, std::size_t frames,
                  int rate = kRate) {
  Audio in = silent(Layout::named(layout).size(), frames);
  in[channel][0] = 1;
  return render(make_virtualsurround, settings, in, between(layout, "stereo", rate));
}

class Hesuvi : public testing::Test {
 protected:
  static constexpr std::size_t kFrames = kRate / 2 - kFlight;

  Audio measured(std::size_t channel) const {
    return slice(pick(tracks_, kTracks.at(channel)), kFlight, kFrames);
  }

  Audio tracks_ = room_responses(14, 0.5);
  RoomFile file_{wave_bytes(tracks_)};
  S settings_{.hesuvi = file_.path()};
};

TEST_F(Hesuvi, EachChannelPlaysItsTracksWholeAndOnTime) {
  for (const auto& [channel, tracks] : kTracks)
    EXPECT_LT(error_db(response_of(settings_, "7.1", channel, kFrames), measured(channel)), -100);
  EXPECT_EQ(make_virtualsurround(settings_, between("7.1", "stereo"))->latency(),
            binaural_latency(kRate));
  EXPECT_LT(error_db(response_of(settings_, "7.1", 3, 99), Audio(2, impulse(99))), -120);
}

TEST_F(Hesuvi, SevenTracksAreMirrored) {
  const RoomFile half(wave_bytes(pick(tracks_, {0, 1, 2, 3, 4, 5, 6})));
  const S settings{.hesuvi = half.path()};
  EXPECT_LT(error_db(response_of(settings, "7.1", 7, kFrames), pick(measured(6), {1, 0})), -100);
  EXPECT_LT(error_db(response_of(settings, "7.1", 2, kFrames), pick(measured(2), {0, 0})), -100);
}

TEST_F(Hesuvi, IntegersOfAnyWidthWillDo) {
  for (const int bytes : {2, 3, 4}) {
    const RoomFile file(wave_bytes(10 * tracks_, kRate, bytes, bytes == 3));
    EXPECT_LT(error_db(response_of({.hesuvi = file.path()}, "7.1", 1, kFrames), 10 * measured(1)),
              -60);
  }
}

TEST_F(Hesuvi, TheToneIsTheSameAtEveryRate) {
  for (const int rate : {kMinRate, 44100, 96000, kMaxRate}) {
    const auto effect = make_virtualsurround(settings_, between("mono", "stereo", rate));
    const Audio ears = process(*effect, {impulse(rate * 6 / 10)}, 2);
    double error = 0;
    double whole = 0;
    for (const double hertz : log_spaced(40, 0.4 * std::min(rate, kRate), 20)) {
      const double wanted = std::abs(response_at(tracks_[6], hertz));
      error += square(std::abs(response_at(ears[0], hertz, rate)) - wanted);
      whole += square(wanted);
    }
    EXPECT_LT(db(error / whole), -45) << rate;
  }
}

TEST_F(Hesuvi, OtherDirectionsPlayFromTheNearestLoudspeakers) {
  EXPECT_LT(error_db(response_of(settings_, "5.1", 4, kFrames), measured(6)), -100);
  settings_.yaw_degrees = 30;
  EXPECT_LT(error_db(response_of(settings_, "stereo", 1, kFrames), measured(2)), -100);
  EXPECT_LT(error_db(response_of(settings_, "stereo", 0, kFrames),
                     kRootHalf * (measured(0) + measured(6))),
            -100);
}

TEST_F(Hesuvi, ARoomOfTwoLoudspeakersStillPlaysEveryChannelOnItsSide) {
  Audio pair = tracks_;
  for (const std::size_t track : {2, 3, 4, 5, 6, 9, 10, 11, 12, 13})
    pair[track] = Wave(length(pair));
  const RoomFile file(wave_bytes(pair));
  const S settings{.hesuvi = file.path()};
  EXPECT_LT(error_db(response_of(settings, "5.1", 5, kFrames), measured(1)), -100);
  const Audio phantom = kRootHalf * (measured(0) + measured(1));
  EXPECT_LT(error_db(response_of(settings, "5.1", 2, kFrames), phantom), -100);
  EXPECT_LT(error_db(response_of(settings, "4.0", 3, kFrames), phantom), -100);
}

TEST_F(Hesuvi, FollowsATrackerWithoutClicks) {
  constexpr std::size_t kReport = kRate / 100;
  const Audio in{tone(300, 2 * kRate)};
  const auto effect = make_virtualsurround(settings_, between("mono", "stereo"));
  Audio out(2);
  for (std::size_t report = 0; report < 200; ++report) {
    settings_.yaw_degrees = std::clamp(2.0 * static_cast<double>(report) - 120, 0.0, 90.0);
    effect->update(settings_);
    append(out, process(*effect, slice(in, report * kReport, kReport), 2));
  }
  EXPECT_LT(splatter_db(slice(out, kRate * 55 / 100, kRate)), -70);
  effect->reset();
  EXPECT_LT(error_db(slice(out, 2 * kRate - 999, 999),
                     slice(process(*effect, in, 2), 2 * kRate - 999, 999)),
            -80);
}

TEST_F(Hesuvi, AutostagePlaysStereoThroughItOnHeadphonesAlone) {
  const Format format = between("stereo", "stereo");
  const Audio in = noise(2, 9000);
  AutostageSettings settings{.listen = Listening::kHeadphones, .hesuvi = file_.path()};
  EXPECT_TRUE(render(make_autostage, settings, in, format) ==
              render(make_virtualsurround, settings_, in, format));
  for (const Listening listen : {Listening::kSpeakers, Listening::kTelevision}) {
    settings.listen = listen;
    EXPECT_TRUE(render(make_autostage, settings, in, format) ==
                render(make_autostage, AutostageSettings{.listen = listen}, in, format));
  }
}

TEST_F(Hesuvi, ASoundFieldIsDecodedToItsLoudspeakers) {
  const AutostageSettings settings{.listen = Listening::kHeadphones, .hesuvi = file_.path()};
  for (const auto& [azimuth, channel] : {std::pair{90, 6}, {-135, 5}}) {
    const Audio in = spread(impulse(kFrames), harmonics(3, Vector3::toward(azimuth)));
    const Audio ears = render(make_autostage, settings, in,
                              {kRate, Layout::unpositioned(16), Layout::named("stereo")});
    EXPECT_GT(sdr_db(ears[0], measured(channel)[0]), 3) << azimuth;
    EXPECT_NEAR(gain_db(ears, measured(channel)), 0, 3) << azimuth;
  }
}

TEST_F(Hesuvi, RefusalsNameTheFileAndTheCause) {
  const std::map<std::string, std::string> files{
      {"not a WAV file", "<html>Not found</html>"},
      {"truncated", wave_bytes(tracks_).substr(0, 5000)},
      {"8 channels, and needs 7 or 14", wave_bytes(noise(8, 9))},
      {"0 channels", wave_bytes({})},
      {"rate is 100 Hz", wave_bytes(noise(7, 9), 100)},
      {"neither integers of 16", wave_bytes(noise(7, 9), kRate, 1)},
      {"longer than 2 s", wave_bytes(noise(7, 16001), 8000)},
      {"not finite", wave_bytes(Audio(7, {NAN}))},
      {"silent", wave_bytes(silent(14, 0))}};
  for (const auto& [cause, bytes] : files) {
    const RoomFile file(bytes);
    EXPECT_THAT(refusal([&] { make_autostage({.hesuvi = file.path()}, between("5.1", "5.1")); }),
                AllOf(HasSubstr(file.path()), HasSubstr(cause)));
  }
}

TEST_F(Hesuvi, OfLargeRoomsThatNobodyUsesOnlyTheLastIsKept) {
  constexpr int kHighRate = 192000;
  constexpr double kRoomBytes = 14 * 2 * kHighRate * 2 * sizeof(float);
  const std::string bytes = wave_bytes(room_responses(14, 2, kHighRate), kHighRate);
  const double before = heap_bytes();
  for (int i = 0; i < 3; ++i) {
    const RoomFile room(bytes);
    make_virtualsurround({.hesuvi = room.path()}, between("5.1", "stereo", kHighRate));
  }
  EXPECT_LT(heap_bytes() - before, 1.5 * kRoomBytes);
}

}  // namespace
}  // namespace soundstage::test
