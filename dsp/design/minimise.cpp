#include "design/minimise.h"

#include <algorithm>
#include <deque>
#include <numeric>
#include <vector>

namespace soundstage {
namespace {

using Vector = std::vector<double>;

constexpr std::size_t kMemory = 12;

double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add(Vector& to, double gain, const Vector& vector) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += gain * vector[i];
}

/// A step that was taken, and how the gradient changed over it.
struct CurvaturePair {
  Vector step;
  Vector change;
  double curvature;
};

/// The two-loop recursion: the gradient times the inverse of the curvature seen so far.
Vector uphill(Vector gradient, const std::deque<CurvaturePair>& history) {
  Vector shares(history.size());
  for (std::size_t i = history.size(); i-- > 0;) {
    shares[i] = dot(history[i].step, gradient) / history[i].curvature;
    add(gradient, -shares[i], history[i].change);
  }
  const double scale = history.empty() ? 0.01
                                       : history.back().curvature /
                                             dot(history.back().change, history.back().change);
  for (double& value : gradient) value *= scale;
  for (std::size_t i = 0; i < history.size(); ++i) {
    add(gradient, shares[i] - dot(history[i].change, gradient) / history[i].curvature,
        history[i].step);
  }
  return gradient;
}

}  // namespace

double minimise(const Objective& objective, std::span<double> point, int most_steps) {
  Vector here(point.begin(), point.end());
  Vector gradient(here.size());
  double cost = objective(here, gradient);
  std::deque<CurvaturePair> history;
  for (int step = 0; step < most_steps; ++step) {
    const Vector up = uphill(gradient, history);
    const double slope = dot(up, gradient);
    Vector next;
    Vector next_gradient(here.size());
    double next_cost = cost;
    for (double length = 1; length > 1e-6; length /= 3) {
      add(next = here, -length, up);
      next_cost = objective(next, next_gradient);
      if (next_cost <= cost - 1e-4 * length * slope) break;
    }
    if (!(next_cost < cost - 1e-11)) break;

    CurvaturePair pair{next, next_gradient, 0};
    add(pair.step, -1, here);
    add(pair.change, -1, gradient);
    pair.curvature = dot(pair.step, pair.change);
    if (pair.curvature > 0) history.push_back(std::move(pair));
    if (history.size() > kMemory) history.pop_front();
    here = std::move(next);
    gradient = std::move(next_gradient);
    cost = next_cost;
  }
  std::copy(here.begin(), here.end(), point.begin());
  return cost;
}

}  // namespace soundstage
