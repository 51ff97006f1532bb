// What the elements take their input's channels for, and what a wrong guess costs.

#include <gmock/gmock.h>

#include <cmath>

#include "support/harness.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const Layout kStereo = Layout::named("stereo");
constexpr std::size_t kFrames = 2 * kRate;

Audio only_in(std::size_t channel, std::size_t channels, const Wave& wave) {
  Audio audio = silent(channels, wave.size());
  audio[channel] = wave;
  return audio;
}

/// First-order AmbiX of a source at ear level.
Audio field_of(const Wave& wave, double azimuth_degrees) {
  const double azimuth = azimuth_degrees * G_PI / 180;
  return spread(wave, {1, std::sin(azimuth), 0, std::cos(azimuth)});
}

/// A live stream is not kept waiting for a design, so only a file's changes come on time.
struct FileHarness : Harness {
  template <class Sink>
  FileHarness(const std::string& element, const Sink& sink) : Harness(element, sink) {
    gst_harness_set_live(get(), FALSE);
  }
};

double left_over_right_db(const Audio& pair) {
  return gain_db(pick(pair, {0}), pick(pair, {1}));
}

TEST(Channels, AMaskIsBelievedThoughAFieldHasAsManyChannels) {
  const Wave talk = voice(kFrames);
  for (const char* name : {"5.0.4", "7.0.2", "7.0.4", "9.1.6", "4.0", "3.1"}) {
    const Layout bed = Layout::named(name);
    FileHarness harness("autostage", kStereo);
    const Audio out = harness.begin(bed).push(only_in(2, bed.size(), talk)).end();
    EXPECT_NEAR(gain_db(out, {talk}), 0, 0.05) << name;
    EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING), IsEmpty()) << name;
  }
}

TEST(Channels, FeedsThatWereGuessedToBeAFieldPlayWithinHalfASecondAndOneWarning) {
  const Wave talk = pink_noise(1, kFrames)[0];
  for (const std::size_t count : {4, 9, 16, 25}) {
    Audio music = 0.1 * noise(2, kFrames);
    music.resize(count, Wave(kFrames));
    std::vector<Audio> outputs;
    for (const std::size_t buffer : {std::size_t{333}, kFrames}) {
      FileHarness harness("autostage", kStereo);
      harness.begin(Layout::unpositioned(count)).push(music + only_in(2, count, talk), {buffer});
      outputs.push_back(harness.end());
      EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("otherwise as")));
    }
    EXPECT_GT(
        gain_db(slice(outputs[0], kRate / 2, kRate / 10), slice({talk}, kRate / 2, kRate / 10)),
        -3.5)
        << count;
    EXPECT_EQ(length(outputs[0]), kFrames);
    EXPECT_TRUE(outputs[0] == outputs[1]) << "the change depends on the size of the buffers";
  }
}

TEST(Channels, AFieldIsDecodedWithNoMaskOrOneThatAParserMadeUp) {
  const Audio field = field_of(pink_noise(1, kFrames)[0], -70);
  for (const Layout& label : {Layout::unpositioned(4), Layout::named("quad"), Layout::named("4.0"),
                              Layout::named("3.1")}) {
    FileHarness harness("autostage", kStereo);
    const Audio out = harness.begin(label).push(field).end();
    EXPECT_LT(left_over_right_db(settled(out)), -6) << label.name();
    EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING),
                testing::Contains(HasSubstr("AmbiX")).Times(1));
  }
}

TEST(Channels, TheCentreOfThreeChannelsIsNotDroppedAsAnLfe) {
  const Wave talk = voice(kFrames);
  FileHarness harness("downmix", kStereo);
  const Audio out = harness.begin(Layout::named("2.1")).push(only_in(2, 3, talk)).end();
  EXPECT_NEAR(gain_db(settled(out), settled({talk})), 0, 0.1);
  EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("full-range")));

  Harness real("downmix", kStereo);
  EXPECT_EQ(peak(real.begin(Layout::named("2.1")).push(only_in(2, 3, tone(80, kFrames))).end()), 0);
  EXPECT_THAT(real.messages(GST_MESSAGE_WARNING), IsEmpty());
}

TEST(Channels, NorIsTheLastOfFour) {
  const Wave talk = voice(kFrames);
  FileHarness harness("downmix", kStereo);
  const Audio out = harness.begin(Layout::named("3.1")).push(only_in(3, 4, talk)).end();
  EXPECT_GT(gain_db(settled(out), settled({talk})), -3.5);
  EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("as 4.0")));
}

TEST(Channels, AnyCountWithoutAMaskIsFoldedWithItsThirdChannelAndAWarning) {
  const Wave talk = voice(kRate);
  for (std::size_t count = 3; count <= 26; ++count) {
    FileHarness harness("downmix", "audio/x-raw,format=F32LE");
    const Audio out =
        harness.begin(Layout::unpositioned(count)).push(only_in(2, count, talk)).end();
    EXPECT_EQ(harness.output_layout(), kStereo) << count;
    EXPECT_NEAR(gain_db(out, {talk}), count == 4 ? -3 : 0, 0.05) << count;
    EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("taken as")));
  }
}

TEST(Channels, AGuessDoesNotLeaveAsAFact) {
  for (const std::size_t count : {4, 6, 16}) {
    FileHarness harness("dialogueenhance speech=0", "audio/x-raw,format=F32LE");
    const Audio in = noise(count, kRate);
    EXPECT_LT(error_db(harness.begin(Layout::unpositioned(count)).push(in).end(), in), -120);
    EXPECT_EQ(harness.output_layout(), Layout::unpositioned(count));
    const Owned<GstCaps> caps(gst_pad_get_current_caps(harness.get()->sinkpad));
    EXPECT_FALSE(
        gst_structure_has_field(gst_caps_get_structure(caps.get(), 0), "soundstage-content"));
  }
}

TEST(Channels, ElementsTellEachOtherOfAFieldAcrossAConverter) {
  const Audio field = field_of(pink_noise(1, kRate)[0], 80);
  for (const std::string next : {"autostage", "ambidecode", "dialogueenhance ! ambidecode",
                                 "pseudostereo spread=5 ! autostage"}) {
    FileHarness harness(
        "ambidecode output=fuma ! audioconvert ! audio/x-raw,format=S32LE ! " + next, kStereo);
    const Audio out = harness.begin(Layout::unpositioned(4)).push(field).end();
    EXPECT_GT(left_over_right_db(out), 6) << next;
    EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING), IsEmpty()) << next;
  }
}

TEST(Channels, FeedsThatAreStatedAreNotListenedTo) {
  const Audio like_a_field = field_of(pink_noise(1, kFrames)[0], 0);
  const Layout quad = Layout::named("quad");
  Harness told("autostage upmix=false", quad);
  told.begin(raw_caps(quad) + ",soundstage-content=channels");
  EXPECT_TRUE(told.push(like_a_field).end() == like_a_field);
  Harness set("autostage upmix=false content=channels", quad);
  EXPECT_TRUE(set.begin(quad).push(like_a_field).end() == like_a_field);
}

TEST(Channels, BypassPlaysAFieldInTheMiddle) {
  const Wave talk = voice(kRate);
  for (const std::string element : {"autostage", "ambidecode", "autostage listen=headphones"}) {
    FileHarness harness(element + " bypass=true", kStereo);
    const Audio out = harness.begin(Layout::unpositioned(4)).push(field_of(talk, 40)).end();
    EXPECT_LT(error_db(out, pan(talk, 45)), -100) << element;
  }
}

TEST(Channels, AnElementThatCannotDecodeAFieldSaysSo) {
  for (const char* element : {"upmix", "downmix", "stereoenhance", "decorrelate"}) {
    FileHarness harness(element, "audio/x-raw,format=F32LE");
    harness.begin(raw_caps(Layout::unpositioned(4)) + ",soundstage-content=ambix");
    EXPECT_GT(peak(harness.push(field_of(voice(kRate), 0)).end()), 0) << element;
    EXPECT_THAT(harness.messages(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("ambidecode")));
  }
}

TEST(Channels, DualMonoPlaysOneLanguageInTheCentre) {
  const Audio languages{voice(kFrames, 1), voice(kFrames, 2)};
  for (const std::size_t side : {0, 1}) {
    FileHarness harness(side == 0 ? "autostage dual-mono=left" : "autostage dual-mono=right",
                        Layout::named("5.1"));
    const Audio out = harness.begin(kStereo).push(languages).end();
    EXPECT_LT(error_db(out, only_in(2, 6, languages[side])), -100);
  }
}

// With or without its mask, each channel is heard on its own side, or a message tells of it.
TEST(Channels, NoChannelOfAnyLayoutGoesAstrayUnsaid) {
  const Wave burst = pink_noise(1, kRate / 8)[0];
  for (const char* element :
       {"autostage", "upmix", "downmix", "dialogueenhance", "decorrelate", "pseudostereo",
        "stereoenhance", "stageconvert", "ambidecode", "virtualsurround output=crossfeed"}) {
    for (const NamedLayout& named : kNamedLayouts) {
      const Layout layout = Layout::from_mask(named.mask);
      for (const Layout& label : {layout, Layout::unpositioned(layout.size())}) {
        if (layout.size() <= 2) continue;
        SCOPED_TRACE(std::string(element) + ", " + named.name + " as " + label.name());
        FileHarness harness(element, kStereo);
        harness.begin(label);
        std::vector<Audio> heard;
        for (std::size_t c = 0; c < layout.size(); ++c)
          heard.push_back(
              harness.flush().begin(label).push(only_in(c, layout.size(), burst)).end());
        const bool chosen_as_field = element == std::string("ambidecode") && !label.has_places();
        if (!harness.messages(GST_MESSAGE_WARNING).empty() || chosen_as_field ||
            (element == std::string("ambidecode") && layout.size() == 4))
          continue;
        EXPECT_TRUE(label.has_places()) << "a guess was not told of";
        for (std::size_t c = 0; c < layout.size(); ++c) {
          if (layout[c].is_lfe()) continue;
          EXPECT_GT(gain_db(heard[c], {burst}), -12) << c;
          const double side = std::sin(layout[c].azimuth_degrees * G_PI / 180);
          EXPECT_GE(side * left_over_right_db(heard[c]), -1e-3) << c;
        }
      }
    }
  }
}

}  // namespace
}  // namespace soundstage::test
