#include <gtest/gtest.h>
#include <soundstage/audio_buffer.h>
#include <soundstage/channels.h>

#include <cmath>

#include "design/units.h"
#include "support/signals.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 4 * kRate;

Heard heard_in(const Audio& audio, const Layout& label, int rate = kRate) {
  AudioBuffer planes(audio.size(), length(audio));
  for (std::size_t c = 0; c < audio.size(); ++c) std::ranges::copy(audio[c], planes[c]);
  const auto check = make_channel_check(label, rate);
  check->hear(planes.view());
  return check->heard();
}

/// A talker in a room, in AmbiX.
Audio room_with_a_talker(double azimuth_degrees, double reverberation, int rate = kRate) {
  const double azimuth = radians(azimuth_degrees);
  Audio diffuse = reverberation * pink_noise(4, kFrames, 7);
  for (std::size_t c = 1; c < 4; ++c) diffuse[c] = (std::sqrt(1.0 / 3) * Audio{diffuse[c]})[0];
  return diffuse + spread(voice(kFrames, 1, rate), {1, std::sin(azimuth), 0, std::cos(azimuth)});
}

Audio as_fuma(const Audio& ambix) {
  return {(kRootHalf * Audio{ambix[0]})[0], ambix[3], ambix[1], ambix[2]};
}

/// What four capsules on a tetrahedron add of their own, in AmbiX.
Audio capsule_noise() {
  const Audio capsules = noise(4, kFrames, 3);
  const double v = std::sqrt(3) / 2;
  return spread(capsules[0], {0.5, v, v, v}) + spread(capsules[1], {0.5, -v, -v, v}) +
         spread(capsules[2], {0.5, v, -v, -v}) + spread(capsules[3], {0.5, -v, v, -v});
}

TEST(ChannelCheck, NeverTakesAFieldInEitherConventionForFeeds) {
  const Layout none = Layout::unpositioned(4);
  for (const double azimuth : {0, 35, 90, 180, -120}) {
    for (const double reverberation : {0.0, 0.3, 3.0}) {
      const Audio field = room_with_a_talker(azimuth, reverberation) + 0.01 * capsule_noise();
      EXPECT_NE(heard_in(field, none), Heard::kFeeds) << azimuth << ' ' << reverberation;
      EXPECT_NE(heard_in(as_fuma(field), none), Heard::kFeeds) << azimuth << ' ' << reverberation;
    }
  }
  EXPECT_NE(heard_in(as_fuma(capsule_noise()), none), Heard::kFeeds);
}

TEST(ChannelCheck, ANoteWithANodeAtTheMicrophoneIsStillAField) {
  const Audio field = room_with_a_talker(20, 0.3) + spread(tone(600, kFrames), {0.1, 0, 0, 3});
  EXPECT_NE(heard_in(field, Layout::unpositioned(4)), Heard::kFeeds);
}

TEST(ChannelCheck, FindsTalkThatIsMissingFromTheFirstChannelAtAnyRate) {
  for (const int rate : {8000, 44100, 192000}) {
    for (const std::size_t channel : {1, 2, 3}) {
      Audio feeds = 0.1 * pink_noise(4, kFrames);
      feeds[channel] = voice(kFrames, 1, rate);
      EXPECT_EQ(heard_in(feeds, Layout::unpositioned(4), rate), Heard::kFeeds) << rate;
    }
  }
}

TEST(ChannelCheck, AMaskYieldsToAFieldButNotToStereoWithQuietSurrounds) {
  const Layout quad = Layout::named("quad");
  EXPECT_EQ(heard_in(room_with_a_talker(20, 0.3), quad), Heard::kField);
  const Audio music =
      spread(pink_noise(1, kFrames)[0], {1, 1, 0, 0}) + 0.4 * pink_noise(4, kFrames, 2);
  EXPECT_NE(heard_in(music, quad), Heard::kField);
}

TEST(ChannelCheck, StereoWithTwoEmptyChannelsIsNoField) {
  Audio music = spread(pink_noise(1, kFrames)[0], {1, 1}) + 0.5 * pink_noise(2, kFrames, 2);
  music.resize(4, Wave(kFrames));
  EXPECT_EQ(heard_in(music, Layout::unpositioned(4)), Heard::kFeeds);
}

TEST(ChannelCheck, SilenceAndBadSamplesShowNothing) {
  Audio audio = silent(4, kRate);
  std::ranges::fill(audio[2], NAN);
  EXPECT_EQ(heard_in(audio, Layout::unpositioned(4)), Heard::kNothing);
}

}  // namespace
}  // namespace soundstage::test
