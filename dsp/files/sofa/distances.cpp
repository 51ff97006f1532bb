// A set may be measured at several distances. The farthest is nearest to a plane wave, but is often
// only a ring. So the farthest shell that covers the sphere is used, and the others fill its holes.

#include "files/sofa/distances.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <map>
#include <numeric>

#include "design/units.h"
#include "files/sofa/geometry.h"

namespace soundstage::sofa {
namespace {

using Measurement = HrtfSet::Measurement;
/// Measurements at about one distance.
using Shell = std::vector<Measurement*>;

constexpr double kShellDepth = 0.8;
/// A source nearer than this is at the listener, and has no direction.
constexpr double kNearestMetres = 1e-3;
/// The sphere is tried at these many directions. One with no measurement this near is in a hole.
constexpr std::size_t kProbes = 400;
constexpr double kHoleDegrees = 25;
using Cover = std::bitset<kProbes>;

/// From the farthest in. Of one direction at two distances within a shell, only the farther stays.
std::vector<Shell> shells_of(std::vector<Measurement>& all) {
  std::multimap<double, Measurement*, std::greater<>> by_distance;
  for (Measurement& each : all) by_distance.emplace(each.direction.length(), &each);
  std::vector<Shell> shells;
  std::map<std::array<long, 3>, double> farthest;
  double outer = HUGE_VAL;
  for (const auto& [metres, each] : by_distance) {
    if (metres < kNearestMetres) break;
    if (metres <= kShellDepth * outer) {
      outer = metres;
      shells.emplace_back();
      farthest.clear();
    }
    const Vector3 v = each->direction = 1 / metres * each->direction;
    const std::array cell{std::lround(1e3 * v.x), std::lround(1e3 * v.y), std::lround(1e3 * v.z)};
    if (metres > 0.99 * farthest.try_emplace(cell, metres).first->second)
      shells.back().push_back(each);
  }
  return shells;
}

Cover cover_of(const Shell& shell, const std::vector<Vector3>& probes) {
  const double reach = std::cos(radians(kHoleDegrees));
  Cover cover;
  for (std::size_t p = 0; p < kProbes; ++p) {
    cover[p] = std::any_of(shell.begin(), shell.end(), [&](const Measurement* each) {
      return dot(each->direction, probes[p]) > reach;
    });
  }
  return cover;
}

/// Means over both ears, which depend on the distance far more than on the direction.
struct Arrival {
  explicit Arrival(const Shell& shell) {
    const double share = 0.5 / static_cast<double>(shell.size());
    for (const Measurement* each : shell) {
      for (const auto& [response, delay] : each->ears) {
        const auto peak = std::max_element(response.begin(), response.end(),
                                           [](float a, float b) { return a * a < b * b; });
        frames += share * (delay + static_cast<double>(peak - response.begin()));
        energy +=
            share * std::inner_product(response.begin(), response.end(), response.begin(), 0.0);
      }
    }
  }

  double frames = 0;
  double energy = 0;
};

/// The main shell, and what the others have in its holes, brought to its level and time.
Shell merged(const std::vector<Shell>& shells) {
  const std::vector<Vector3> probes = even_directions(kProbes);
  std::vector<Cover> covers;
  std::size_t widest = 0;
  for (const Shell& shell : shells) {
    widest = std::max(widest, covers.emplace_back(cover_of(shell, probes)).count());
  }
  std::size_t main = 0;
  while (10 * covers[main].count() < 9 * widest) ++main;

  Shell kept = shells[main];
  Cover covered = covers[main];
  const Arrival wanted(kept);
  double earliest = 0;
  for (std::size_t s = 0; s < shells.size(); ++s) {
    const Arrival found(shells[s]);
    if (s == main || found.energy == 0) continue;
    const auto gain = static_cast<float>(std::sqrt(wanted.energy / found.energy));
    Shell added;
    for (Measurement* each : shells[s]) {
      const auto nearest = std::max_element(probes.begin(), probes.end(), [&](auto a, auto b) {
        return dot(a, each->direction) < dot(b, each->direction);
      });
      if (covered[nearest - probes.begin()]) continue;
      for (HrtfSet::Ear& ear : each->ears) {
        for (float& sample : ear.response) sample *= gain;
        ear.delay_frames += wanted.frames - found.frames;
        earliest = std::min(earliest, ear.delay_frames);
      }
      added.push_back(each);
    }
    covered |= cover_of(added, probes);
    kept.insert(kept.end(), added.begin(), added.end());
  }
  for (Measurement* each : kept) {
    for (HrtfSet::Ear& ear : each->ears) ear.delay_frames -= earliest;
  }
  return kept;
}

}  // namespace

std::vector<Measurement> at_one_distance(std::vector<Measurement> all) {
  const std::vector<Shell> shells = shells_of(all);
  if (shells.empty()) return {};
  Shell kept = shells.size() == 1 ? shells[0] : merged(shells);
  std::sort(kept.begin(), kept.end());
  std::vector<Measurement> set;
  set.reserve(kept.size());
  for (Measurement* each : kept) set.push_back(std::move(*each));
  return set;
}

}  // namespace soundstage::sofa
