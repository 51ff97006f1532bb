#include "space/triangulation.h"

#include <gtest/gtest.h>

#include "core/random.h"
#include "space/vector3.h"

namespace soundstage::test {
namespace {

// Rings have many corners in one plane, and their poles many in one place.
TEST(Triangulation, TheCornersRoundAnyDirectionAreNearAndAddUpToIt) {
  std::vector<Vector3> grid;
  for (int elevation = -90; elevation <= 90; elevation += 15) {
    for (int azimuth = 0; azimuth < 360; azimuth += 15)
      grid.push_back(Vector3::toward(azimuth, elevation));
  }
  const Triangulation mesh(grid);
  std::vector<Vector3> directions = grid;
  Random random(1);
  for (int i = 0; i < 2000; ++i)
    directions.push_back(Vector3::toward(random.between(-180, 180), random.between(-90, 90)));
  for (const Vector3 direction : directions) {
    Vector3 sum;
    for (const auto& [corner, weight] : mesh.shares(direction)) {
      ASSERT_GT(weight, -1e-6);
      sum = sum + weight * grid[corner];
    }
    ASSERT_GT(sum.length(), 0.98);
    ASSERT_LT((normalised(sum) - direction).length(), 1e-4);
  }
}

}  // namespace
}  // namespace soundstage::test
