#include "space/localisation.h"

#include <gtest/gtest.h>

#include "design/units.h"
#include "support/measures.h"
#include "support/stereo_image.h"

namespace soundstage::test {
namespace {

TEST(Localisation, OneLoudspeakerIsARealSourceWhateverItsPhaseAndTheLfe) {
  const Layout layout = Layout::named("7.1.4");
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (layout[c].is_lfe()) continue;
    std::vector<Complex> gains(layout.size());
    gains[c] = std::polar(0.5, 2.0);
    gains[3] = 1;
    const Localisation heard = localise(layout, gains);
    for (const Vector3 vector : {heard.velocity, heard.energy}) {
      EXPECT_NEAR(vector.length(), 1, 1e-12);
      EXPECT_NEAR(vector.azimuth_degrees(), layout[c].azimuth_degrees, 1e-9);
      EXPECT_NEAR(vector.elevation_degrees(), layout[c].elevation_degrees, 1e-9);
    }
    EXPECT_NEAR(heard.phasiness.length(), 0, 1e-12);
    EXPECT_NEAR(heard.power, 0.25, 1e-12);
  }
}

TEST(Localisation, AFirstOrderDecodeOnASquareHasTheTextbookLengths) {
  const Layout quad = Layout::named("quad");
  const Vector3 source = Vector3::toward(20);
  const auto decode = [&](double weight) {
    std::vector<double> gains;
    for (const Loudspeaker& speaker : quad) {
      gains.push_back(1 + 2 * weight * dot(source, Vector3::toward(speaker.azimuth_degrees)));
    }
    return localise(quad, gains);
  };
  EXPECT_NEAR(dot(decode(1).velocity, source), 1, 1e-12);
  EXPECT_NEAR(dot(decode(1).energy, source), 2.0 / 3, 1e-12);
  EXPECT_NEAR(dot(decode(kRootHalf).energy, source), kRootHalf, 1e-12);
}

TEST(StereoImage, LevelGivesPositionAndPhaseGivesPhasiness) {
  EXPECT_DOUBLE_EQ(stereo_image(1, 0).position, 1);
  EXPECT_DOUBLE_EQ(stereo_image(1, 3).position, -0.5);
  EXPECT_DOUBLE_EQ(stereo_image(1, 3).phasiness, 0);
  const StereoImage leading = stereo_image(std::polar(1.0, radians(40)), 1);
  EXPECT_NEAR(leading.position, 0, 1e-12);
  EXPECT_NEAR(leading.phasiness, std::tan(radians(20)), 1e-12);
}

TEST(StereoImage, IsTheSidewaysVelocityInUnitsOfALoudspeakers) {
  const std::vector<Complex> gains{{0.8, 0.3}, {0.2, -0.4}};
  const Localisation heard = localise(Layout::named("stereo"), gains);
  const StereoImage image = stereo_image(gains[0], gains[1]);
  EXPECT_NEAR(heard.velocity.y, image.position * std::sin(radians(30)), 1e-12);
  EXPECT_NEAR(heard.phasiness.y, image.phasiness * std::sin(radians(30)), 1e-12);
}

}  // namespace
}  // namespace soundstage::test
