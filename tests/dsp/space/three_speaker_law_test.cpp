// The equations are those of US 5,671,287.

#include "space/three_speaker_law.h"

#include <gtest/gtest.h>

#include "design/units.h"
#include "support/matrices.h"

namespace soundstage::test {
namespace {

Matrix feeds_at(double bearing_degrees, const char* layout = "3.0") {
  const double bearing = radians(bearing_degrees);
  return three_speaker_law(Layout::named(layout)) *
         Matrix{{std::sin(bearing)}, {std::cos(bearing)}, {1}};
}

/// M, S and T, by equation 73.
Matrix signals_at(double bearing_degrees) {
  return Matrix{{0.5, 0.5, kRootHalf}, {kRootHalf, -kRootHalf, 0}, {0.5, 0.5, -kRootHalf}} *
         feeds_at(bearing_degrees);
}

constexpr double kEdgeDegrees = 84.29;

TEST(ThreeSpeakerLaw, PassesThroughThePointsOfEquations78And79) {
  EXPECT_LT(distance(signals_at(0), {{0.9611}, {0}, {-0.2760}}), 1e-4);
  EXPECT_LT(distance(signals_at(kEdgeDegrees), {{0.5804}, {0.7588}, {0.2955}}), 2e-4);
  EXPECT_LT(distance(signals_at(41), {{0.8536}, {0.5}, {-0.1464}}), 0.03);
}

// They take the same path at another pace. What is left is their dip of 0.2 and 0.3 dB.
TEST(ThreeSpeakerLaw, FollowsEquations82And83WithoutTheirDip) {
  const std::tuple<Matrix, int, double> published[] = {
      {{{0.4986, -0.1174, 0.3933}, {0.4986, -0.1174, -0.3933}, {-0.1058, 0.6988, 0}}, 72, 0.03},
      {{{0.5620, -0.1622, 0.4319}, {0.5620, -0.1622, -0.4319}, {-0.4833, 0.9657, 0}}, 60, 0.04}};
  std::vector<Matrix> path;
  for (int bearing = -90; bearing <= 90; ++bearing) {
    const Matrix& feeds = path.emplace_back(feeds_at(bearing));
    EXPECT_NEAR((feeds.transposed() * feeds)(0, 0), 1, 1e-12);
  }
  for (const auto& [gains, edge, dip] : published) {
    for (int azimuth = -edge; azimuth <= edge; azimuth += 6) {
      const double angle = radians(azimuth);
      const Matrix wanted =
          gains * Matrix{{1}, {kRoot2 * std::cos(angle)}, {kRoot2 * std::sin(angle)}};
      double nearest = 1;
      for (const Matrix& feeds : path) nearest = std::min(nearest, distance(feeds, wanted));
      EXPECT_LT(nearest, dip) << azimuth << " of " << edge;
    }
  }
}

TEST(ThreeSpeakerLaw, ReachesFourLoudspeakersByEquation81) {
  const Matrix published{{0.3998, 0.6206, 0.5832},
                         {0.3998, -0.6206, 0.5832},
                         {0.5832, 0.3389, -0.3998},
                         {0.5832, -0.3389, -0.3998}};
  for (const double bearing : {-70, 0, 35, 90})
    EXPECT_LT(distance(feeds_at(bearing, "4-front"), published * signals_at(bearing)), 1e-4);
}

}  // namespace
}  // namespace soundstage::test
