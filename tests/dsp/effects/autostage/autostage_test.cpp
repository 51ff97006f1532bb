// autostage has no sound of its own, so each route is held against the effects that it names.

#include <gmock/gmock.h>
#include <soundstage/ambidecode.h>
#include <soundstage/autostage.h>
#include <soundstage/downmix.h>
#include <soundstage/upmix.h>
#include <soundstage/virtualsurround.h>

#include "files/sofa.h"
#include "support/measures.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = AutostageSettings;
using testing::HasSubstr;

const S kHeadphones{.listen = Listening::kHeadphones};
const S kTelevision{.listen = Listening::kTelevision};
const VirtualSurroundSettings kTelevisionPreset{
    .output = VirtualOutput::kTransaural, .room = 0, .lfe_level_db = -10, .pair_angle_degrees = 10};

Format field_on(std::size_t channels, const char* output) {
  return {kRate, Layout::unpositioned(channels), Layout::named(output)};
}

std::string route_of(const S& settings, const Format& format) {
  return std::string(make_autostage(settings, format)->reading());
}

/// A voice in all channels, over a noise of its own in each.
Audio programme(const Format& format) {
  const std::size_t channels = format.input.size();
  return pink_noise(channels, kRate / 2) + Audio(channels, voice(kRate / 2));
}

template <class Factory, class Settings>
void expect_same(const S& settings, const Format& format, const std::string& route, Factory make,
                 const Settings& own) {
  SCOPED_TRACE(route + ", on " + format.output.name());
  const auto whole = make_autostage(settings, format);
  const auto part = make(own, format);
  EXPECT_EQ(whole->reading(), route);
  EXPECT_TRUE(render(*whole, programme(format), format.output.size()) ==
              render(*part, programme(format), format.output.size()));
}

TEST(Autostage, FillsMoreLoudspeakersAndFoldsDownToFewer) {
  const UpmixSettings plain{.music_center = 0.25};
  const UpmixSettings expanding{.expand = true};
  expect_same({}, between("mono", "stereo"), "mono, upmix", make_upmix, plain);
  expect_same({}, between("stereo", "5.1"), "stereo, upmix", make_upmix, plain);
  expect_same({}, between("5.1", "7.1.4"), "5.1, upmix", make_upmix, expanding);
  expect_same({}, between("7.1", "5.1.2"), "7.1, upmix", make_upmix, expanding);
  expect_same({}, between("stereo", "mono"), "stereo, downmix", make_downmix, DownmixSettings{});
  expect_same({}, between("2.1", "stereo"), "2.1, downmix", make_downmix, DownmixSettings{});
  expect_same({}, between("7.1", "5.1"), "7.1, downmix", make_downmix, DownmixSettings{});
}

TEST(Autostage, AllFeedsWaitAsLongAsTheLongestWay) {
  const std::size_t window = make_upmix({}, between("stereo", "5.1"))->latency();
  const auto ears = [](VirtualOutput output) {
    return make_virtualsurround({.output = output}, between("5.1", "stereo"))->latency();
  };
  const std::vector<std::tuple<S, const char*, std::size_t>> cases{
      {{}, "stereo", 0},
      {{}, "5.1", window},
      {{.dialogue_db = 6}, "5.1", window},
      {{.dialogue_db = 6}, "stereo", window},
      {{.dialogue_db = 6, .low_latency = true}, "5.1", 0},
      {kHeadphones, "stereo", ears(VirtualOutput::kBinaural)},
      {kTelevision, "stereo", window + ears(VirtualOutput::kTransaural)}};
  for (const auto& [settings, output, latency] : cases) {
    for (const char* input : {"mono", "stereo", "5.1", "7.1"}) {
      EXPECT_EQ(make_autostage(settings, between(input, output))->latency(), latency)
          << input << " on " << output;
    }
  }
}

TEST(Autostage, LeavesEveryLayoutUntouchedOnItsOwnLoudspeakers) {
  for (const NamedLayout& each : kNamedLayouts) {
    const Format format = between(each.name, each.name);
    EXPECT_TRUE(render(make_autostage, S{}, programme(format), format) == programme(format))
        << each.name;
    EXPECT_EQ(route_of({}, format), each.name);
  }
  EXPECT_EQ(route_of({}, between("5.1-side", "5.1")), "5.1-side");
  EXPECT_EQ(make_autostage({}, between("stereo", "2.1"))->latency(), 0U);
}

TEST(Autostage, UpmixesStereoOrMonoInAWiderStreamAndSaysSo) {
  const auto effect = make_autostage({}, between("5.1", "5.1"));
  const Wave sound = voice(4 * kRate);
  const Audio out = process(*effect, spread(sound, {1, 1, 0, 0, 0, 0}), 6);
  EXPECT_LT(leak_db(slice(out, 3 * kRate, kRate), {2}), -15);
  EXPECT_EQ(effect->reading(), "mono in 5.1, upmix");
  process(*effect, spread(sound, {1, 0.3, 0, 0, 0, 0}), 6);
  EXPECT_EQ(effect->reading(), "stereo in 5.1, upmix");
  process(*effect, noise(6, kRate / 4), 6);
  EXPECT_EQ(effect->reading(), "5.1");
}

TEST(Autostage, WithoutUpmixEachChannelKeepsItsLoudspeaker) {
  const S original{.upmix = false};
  const Format format = between("stereo", "7.1");
  Audio expected = programme(format);
  expected.resize(8, Wave(length(expected)));
  EXPECT_TRUE(render(make_autostage, original, programme(format), format) == expected);
  EXPECT_EQ(make_autostage(original, between("5.1", "5.1"))->latency(), 0U);
  EXPECT_EQ(route_of(original, format), "stereo");
  EXPECT_EQ(route_of(original, between("5.1", "stereo")), "5.1, downmix");
  EXPECT_EQ(route_of({.listen = Listening::kTelevision, .upmix = false}, between("mono", "stereo")),
            "mono, virtualsurround");
}

TEST(Autostage, PlaysToHeadphonesAndATelevision) {
  using V = VirtualSurroundSettings;
  expect_same(kHeadphones, between("stereo", "stereo"), "stereo, crossfeed", make_virtualsurround,
              V{.output = VirtualOutput::kCrossfeed});
  expect_same({.listen = Listening::kHeadphones, .yaw_degrees = 30, .roll_degrees = 10},
              between("7.1", "stereo"), "7.1, virtualsurround", make_virtualsurround,
              V{.yaw_degrees = 30, .roll_degrees = 10});
  expect_same(kTelevision, between("5.1", "stereo"), "5.1, virtualsurround", make_virtualsurround,
              kTelevisionPreset);
  expect_same(kTelevision, {kRate, Layout::named("5.1"), Layout::from_positions("25,-20")},
              "5.1, virtualsurround", make_virtualsurround, kTelevisionPreset);
  expect_same(kHeadphones, between("5.1", "mono"), "5.1, downmix", make_downmix, DownmixSettings{});
}

TEST(Autostage, VirtualStereoKeepsACentredSingersToneAndFollowsTheHead) {
  S settings{.listen = Listening::kHeadphones, .virtual_stereo = true};
  for (const int rate : {22050, 44100, 96000}) {
    const Wave click = impulse(16384, 1000);
    for (const Audio& in : {pan(click, 45), Audio{click}}) {
      const Format format = between(in.size() == 1 ? "mono" : "stereo", "stereo", rate);
      std::vector<double> tone =
          band_gains_db(render(make_autostage, settings, in, format), in, 50, rate);
      tone.resize(std::min<std::size_t>(tone.size(), 25));
      EXPECT_LT(extent(tone), 2) << rate;
      EXPECT_NEAR(mean(tone), 0, 0.7) << rate;
      EXPECT_EQ(make_autostage(settings, format)->latency(), binaural_latency(rate));
    }
  }
  const Format format = between("stereo", "stereo");
  const auto left_over_right = [&](double pan_degrees) {
    const Audio ears =
        render(make_autostage, settings, pan(noise(1, 9000)[0], pan_degrees), format);
    return gain_db({ears[0]}, {ears[1]});
  };
  EXPECT_EQ(route_of(settings, format), "stereo, virtualsurround");
  EXPECT_GT(left_over_right(0), 5);
  settings.yaw_degrees = -90;
  EXPECT_LT(left_over_right(45), -5);
}

TEST(Autostage, TheEarsGetTheFrontPairOfALargerOutput) {
  const Audio in = programme(between("5.1", "5.1"));
  for (const S& settings : {kHeadphones, kTelevision}) {
    Audio expected = render(make_autostage, settings, in, between("5.1", "stereo"));
    expected.resize(6, Wave(length(in)));
    EXPECT_TRUE(render(make_autostage, settings, in, between("5.1", "5.1")) == expected);
  }
}

TEST(Autostage, DecodesSoundFields) {
  using A = AmbidecodeSettings;
  constexpr DecodeMethod kSharp = DecodeMethod::kParametric;
  expect_same({.pitch_degrees = 20}, field_on(4, "5.1"), "4-channel AmbiX, ambidecode",
              make_ambidecode, A{.pitch_degrees = 20, .method = kSharp});
  expect_same({}, field_on(16, "7.1"), "16-channel AmbiX, ambidecode", make_ambidecode, A{});
  expect_same(kHeadphones, field_on(11, "stereo"), "11-channel AmbiX, ambidecode", make_ambidecode,
              A{.output = FieldOutput::kBinaural});
  expect_same(kTelevision, {kRate, Layout::unpositioned(9), Layout::from_positions("10,-10")},
              "9-channel AmbiX, ambidecode", make_ambidecode,
              A{.output = FieldOutput::kTransaural});
  expect_same({.content = Content::kFuma}, between("quad", "5.1"), "4-channel FuMa, ambidecode",
              make_ambidecode, A{.format = FieldInput::kFuma, .method = kSharp});
}

TEST(Autostage, TellsFieldsFromLoudspeakerFeeds) {
  const Format nine_with_a_mask{kRate, Layout::from_mask(0x1ff), Layout::named("stereo")};
  EXPECT_EQ(route_of({}, nine_with_a_mask), "9-channel AmbiX, ambidecode");
  EXPECT_EQ(route_of({.content = Content::kChannels}, nine_with_a_mask), "5.0.4, downmix");
  EXPECT_EQ(route_of({}, between("9.1.6", "stereo")), "9.1.6, downmix");
  EXPECT_EQ(route_of({}, field_on(5, "stereo")), "5.0, downmix");
  EXPECT_EQ(route_of({}, between("quad", "stereo")), "quad, downmix");
  EXPECT_EQ(route_of({.content = Content::kChannels}, field_on(4, "stereo")), "quad, downmix");
  EXPECT_EQ(route_of({}, field_on(6, "stereo")), "5.1, downmix");
  EXPECT_EQ(route_of({.content = Content::kAmbix}, field_on(6, "stereo")),
            "6-channel AmbiX, ambidecode");
  EXPECT_EQ(route_of({.content = Content::kAmbix}, between("stereo", "stereo")), "stereo");
}

TEST(Autostage, EnhancesDialogueFirstAndFollowsItsSettings) {
  const Format format = between("stereo", "stereo");
  S settings{.listen = Listening::kTelevision, .night = 1};
  const auto effect = make_autostage(settings, format);
  EXPECT_EQ(effect->reading(), "stereo, dialogueenhance, upmix, virtualsurround");
  settings.dialogue_db = 9;
  settings.night = 0.5;
  settings.yaw_degrees = 45;
  effect->update(settings);

  const auto enhancer = make_dialogueenhance({.speech_db = 9, .night = 0.5}, format);
  const auto upmix = make_upmix({}, between("stereo", "5.1"));
  VirtualSurroundSettings turned = kTelevisionPreset;
  turned.yaw_degrees = 45;
  const auto television = make_virtualsurround(turned, between("5.1", "stereo"));
  effect->reset();
  const Audio in = programme(format);
  // The upmix takes the enhancer's spectra as they are, and not those of its samples.
  EXPECT_LT(error_db(render(*effect, in, 2),
                     render(*television, render(*upmix, render(*enhancer, in, 2), 6), 2)),
            -25);
  EXPECT_EQ(effect->latency(), upmix->latency() + television->latency());
}

TEST(Autostage, DialogueKeepsTheDirectionsOfAField) {
  // A voice on the left, and an empty head-locked pair: six channels that are not 5.1.
  const Audio in = spread(voice(2 * kRate), {1, 1, 0, 0, 0, 0});
  const Audio left = spread(voice(2 * kRate), {1, 1, 0, 0});
  const S settings{.content = Content::kAmbix, .dialogue_db = 12};
  EXPECT_LT(error_db(render(make_autostage, settings, in, field_on(6, "5.1")),
                     render(make_autostage, settings, left, field_on(4, "5.1"))),
            -30);
}

TEST(Autostage, GivesItsUsualOutput) {
  for (const auto& [input, output] : {std::pair{"mono", "5.1"}, {"5.1", "5.1"}, {"7.1", "7.1"}})
    EXPECT_EQ(autostage_output({}, Layout::named(input)).name(), output);
  EXPECT_EQ(autostage_output({}, Layout::unpositioned(16)).name(), "5.1");
  EXPECT_EQ(autostage_output(kTelevision, Layout::named("7.1")).name(), "stereo");
}

TEST(Autostage, RefusalsNameTheirCause) {
  const auto cause = [](const S& settings, const Format& format) {
    return refusal([&] { make_autostage(settings, format); });
  };
  const Format film = between("5.1", "stereo");
  EXPECT_THAT(cause({.dialogue_db = 16}, film), HasSubstr("dialogue"));
  EXPECT_THAT(cause({.yaw_degrees = 400}, film), HasSubstr("yaw"));
  EXPECT_THAT(cause({.content = Content::kAmbix}, between("7.1", "stereo")), HasSubstr("not 8"));
  EXPECT_THAT(cause({.sofa = "absent.sofa"}, film), HasSubstr("absent.sofa"));
  EXPECT_EQ(cause({.sofa = default_sofa_path()}, field_on(4, "stereo")), "");
  EXPECT_THAT(cause(kTelevision, {kRate, film.input, Layout::from_positions("0,120,-120")}),
              HasSubstr("listen=speakers"));
}

}  // namespace
}  // namespace soundstage::test
