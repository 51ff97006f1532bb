#include "space/triangulation.h"

#include <algorithm>
#include <utility>

#include "core/random.h"
#include "space/vector3.h"

namespace soundstage {
namespace {

/// Grids have many corners in one plane, where rounding could tear the hull. So each is nudged.
constexpr double kNudgeRadians = 1e-5;
constexpr double kRounding = 1e-9;

}  // namespace

Triangulation::Triangulation(std::vector<Vector3> directions) : corners_(std::move(directions)) {
  Random random(1);
  const auto nudge = [&random] { return random.between(-kNudgeRadians, kNudgeRadians); };
  for (Vector3& corner : corners_) corner = normalised(corner + Vector3{nudge(), nudge(), nudge()});

  add_face(0, 1, 2);
  add_face(0, 2, 1);
  for (std::size_t index = 3; index < corners_.size(); ++index) add_corner(index);
  faces_.shrink_to_fit();
}

void Triangulation::add_face(std::size_t a, std::size_t b, std::size_t c) {
  const Vector3 normal = normalised(cross(corners_[b] - corners_[a], corners_[c] - corners_[a]));
  faces_.push_back({{a, b, c}, normal, dot(normal, corners_[a])});
}

/// Takes away the faces that the corner can see, and joins it to the rim of the hole.
void Triangulation::add_corner(std::size_t index) {
  std::vector<std::pair<std::size_t, std::size_t>> edges;
  std::erase_if(faces_, [&](const Face& face) {
    if (face.rise(corners_[index]) <= 0) return false;
    for (std::size_t i = 0; i < 3; ++i)
      edges.emplace_back(face.corners[i], face.corners[(i + 1) % 3]);
    return true;
  });
  for (const auto& [from, to] : edges) {
    if (std::ranges::find(edges, std::pair{to, from}) == edges.end()) add_face(from, to, index);
  }
}

std::array<Triangulation::Share, 3> Triangulation::shares(Vector3 direction) const {
  std::array<Share, 3> best{{{0, 1}, {0, 0}, {0, 0}}};
  double best_margin = -1;
  for (const Face& face : faces_) {
    if (face.rise(direction) < -kRounding) continue;
    std::array<double, 3> volumes{};
    for (std::size_t i = 0; i < 3; ++i) {
      volumes[i] = dot(direction, cross(corners_[face.corners[(i + 1) % 3]],
                                        corners_[face.corners[(i + 2) % 3]]));
    }
    const double margin = std::ranges::min(volumes);
    if (margin <= best_margin) continue;
    best_margin = margin;
    const double whole = volumes[0] + volumes[1] + volumes[2];
    for (std::size_t i = 0; i < 3; ++i) best[i] = {face.corners[i], volumes[i] / whole};
  }
  return best;
}

}  // namespace soundstage
