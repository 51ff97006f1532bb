// Input that is no sound field.

#include <gmock/gmock.h>
#include <soundstage/virtualsurround.h>

#include "support/decoding.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = AmbidecodeSettings;
using testing::HasSubstr;

constexpr std::size_t kFrames = 4000;

/// To the output that the settings call for.
Audio decoded(const S& settings, const Audio& in, const Layout& input) {
  return render(make_ambidecode, settings, in, {kRate, input, ambidecode_output(settings, input)});
}

TEST(Feeds, PlayOnVirtualLoudspeakersThatTurn) {
  const Format format = between("5.1", "stereo");
  const Audio in = noise(6, kFrames);
  for (const auto& [output, same] : {std::pair{FieldOutput::kBinaural, VirtualOutput::kBinaural},
                                     {FieldOutput::kTransaural, VirtualOutput::kTransaural}}) {
    const Audio expected =
        render(make_virtualsurround,
               VirtualSurroundSettings{
                   .output = same, .yaw_degrees = 50, .pitch_degrees = 20, .roll_degrees = -10},
               in, format);
    const S turned{.output = output, .yaw_degrees = 50, .pitch_degrees = 20, .roll_degrees = -10};
    EXPECT_TRUE(decoded(turned, in, format.input) == expected);
    const auto moved = make_ambidecode({.output = output}, format);
    moved->update(turned);
    EXPECT_TRUE(render(*moved, in, 2) == expected);
  }
  EXPECT_THAT(refusal([&] {
                make_ambidecode({.output = FieldOutput::kBinaural, .sofa = "absent.sofa"}, format);
              }),
              HasSubstr("absent.sofa"));
}

TEST(Feeds, AreEncodedAtTheirPlacesWithTheLfeInW) {
  const Audio in = noise(6, kFrames);
  Audio field = silent(16, kFrames);
  field[0] = in[3];
  for (const auto& [channel, azimuth] : {std::pair{0, 30}, {1, -30}, {2, 0}, {4, 110}, {5, -110}})
    field = field + spread(in[channel], harmonics(3, Vector3::toward(azimuth)));
  for (const FieldOutput output :
       {FieldOutput::kAmbix, FieldOutput::kFuma, FieldOutput::kUhj, FieldOutput::kUmx}) {
    const S settings{.output = output, .yaw_degrees = 40};
    EXPECT_LT(error_db(decoded(settings, in, Layout::named("5.1")),
                       decoded(settings, field, Layout::unpositioned(16))),
              -90);
  }
  EXPECT_LT(
      error_db(decoded({.output = FieldOutput::kAmbix, .order = 1}, {in[0]}, Layout::named("mono")),
               spread(in[0], {1, 0, 0, 1})),
      -120);
}

TEST(Feeds, WithoutPlacesAreTakenAsTheirUsualLayout) {
  for (const FieldOutput output :
       {FieldOutput::kBinaural, FieldOutput::kTransaural, FieldOutput::kUhj, FieldOutput::kUmx,
        FieldOutput::kAmbix, FieldOutput::kFuma}) {
    const Audio in = noise(5, 2000);
    EXPECT_TRUE(decoded({.output = output}, in, Layout::unpositioned(5)) ==
                decoded({.output = output}, in, Layout::named("5.0")));
  }
}

TEST(Feeds, AMaskOnFourOrNineChannelsDoesNotMakeThemFeeds) {
  const S settings{.output = FieldOutput::kAmbix};
  for (const Layout& input :
       {Layout::named("quad"), Layout::named("4.0"), Layout::from_mask(0x1ff)}) {
    const Audio in = noise(input.size(), kFrames);
    EXPECT_TRUE(decoded(settings, in, input) == in) << input.name();
  }
}

TEST(Feeds, SixChannelsWithAMaskAreAFieldIfTheFormatSaysSo) {
  const Audio in = noise(6, kFrames);
  EXPECT_TRUE(decoded({.format = FieldInput::kAmbix, .output = FieldOutput::kAmbix}, in,
                      Layout::named("5.1")) == in);
}

}  // namespace
}  // namespace soundstage::test
