// The recipes for loudspeakers, as docs/recipes.md has them, do what the text says.

#include <gmock/gmock.h>

#include <regex>

#include "support/launch.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 2 * static_cast<std::size_t>(kRate);

/// The element of the launch line under that heading, with its settings.
std::string recipe(const std::string& heading) {
  const std::string page = read_file(source_folder() / "docs/recipes.md");
  const std::string section = page.substr(page.find("### " + heading));
  std::smatch match;
  EXPECT_TRUE(std::regex_search(section, match, std::regex("! ((autostage|upmix) [^!]*)!")));
  return match[1];
}

Audio play(const std::string& element, const Audio& in, std::size_t outputs) {
  const TemporaryFolder folder;
  write_media(folder / "in.wav", in, in.size() == 2 ? "stereo" : "5.1", {"-c:a", "pcm_f32le"});
  const Outcome outcome = run_program({"sh", "-c",
                                       "gst-launch-1.0 filesrc location=in.wav ! wavparse ! " +
                                           element + " ! filesink location=out"},
                                      folder.path());
  EXPECT_THAT(outcome.out + outcome.err, Not(testing::ContainsRegex("ERROR|WARNING")));
  const Audio out = from_bytes(read_file(folder / "out"), outputs);
  EXPECT_EQ(length(out), kFrames);
  return slice(out, kRate * 3 / 4, kRate);
}

Audio centred(double hertz) {
  return pan(tone(hertz, kFrames), 45);
}

/// The power at those frequencies over that of a second of tone().
double level_db(const Audio& out, const std::vector<double>& frequencies) {
  double power = 0;
  for (const double hertz : frequencies) {
    for (const Complex each : response_at(out, hertz)) power += 2 * std::norm(each) / kRate;
  }
  return db(power / energy(tone(100, kRate)));
}

TEST(Recipes, ALaptopAndATelevisionPlayHarmonicsInPlaceOfTheBass) {
  for (const char* heading : {"A laptop", "A television"}) {
    const Audio out = play(recipe(heading), centred(50), 2);
    EXPECT_LT(level_db(out, {50}), -25) << heading;
    EXPECT_GT(level_db(out, {100, 150, 200, 250, 300}), -15) << heading;
  }
}

TEST(Recipes, ASoundbarPlaysTheMiddleFromItsCentreAndTheBassFromItsSubwoofer) {
  EXPECT_LT(leak_db(play(recipe("A soundbar"), centred(40), 4), {3}), -25);
  const Audio talk = spread(tone(1000, kFrames), {0, 0, 1, 0, 0, 0});
  EXPECT_LT(leak_db(play(recipe("A soundbar"), talk, 4), {2}), -40);
}

TEST(Recipes, SatellitesGiveTheirBassToTheSubwoofer) {
  const Audio out = play(recipe("Satellites"), spread(tone(30, kFrames), {0, 0, 0, 0, 1, 0}), 6);
  EXPECT_LT(leak_db(out, {3}), -30);
  EXPECT_NEAR(level_db(out, {30}), -10, 0.5);
}

TEST(Recipes, ACarKeepsTheBassInItsDoors) {
  EXPECT_LT(leak_db(play(recipe("A car"), centred(60), 3), {0, 1}), -40);
  EXPECT_GT(share_db(play(recipe("A car"), centred(1500), 3), {2}), -6);
}

TEST(Recipes, APublicAddressSystemFillsItsRowAndHoldsItsCeiling) {
  const std::string element = recipe("A public-address");
  EXPECT_LT(leak_db(play(element, centred(60), 5), {0, 1}), -25);
  EXPECT_GT(share_db(play(element, centred(1000), 5), {2, 3, 4}), -2);
  EXPECT_NEAR(peak(play(element, 30 * centred(60), 5)), 0.5, 0.01);
}

TEST(Recipes, VirtualBassWithoutCutoffsSaysWhatIsMissing) {
  const Outcome outcome = run_program({"gst-launch-1.0", "audiotestsrc", "num-buffers=2", "!",
                                       "downmix", "virtual-bass=1", "!", "fakesink"});
  EXPECT_THAT(outcome.out + outcome.err, testing::HasSubstr("does nothing without cutoffs"));
}

}  // namespace
}  // namespace soundstage::test
