#include "space/head_spectra.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <iterator>

#include "core/kernels.h"
#include "design/units.h"
#include "filters/real_fft.h"
#include "filters/spectra_kernels.h"

namespace soundstage {
namespace {

constexpr int kGridPoints = 6000;
/// A denser set is thinned, since order 7 resolves far less.
constexpr std::size_t kMostDirections = 1500;
constexpr double kHoleDegrees = 15;
constexpr double kHoleWeight = 0.1;
constexpr int kPointsInHole = 21;
/// Ears tell left from right best, and most sources are, near the horizon.
constexpr double kHorizonWeight = 2;
constexpr double kHorizonDegrees = 20;
/// Measuring loudspeakers give out below this, where a head does nothing but delay.
constexpr double kBassHertz = 130;
/// The equaliser raises nothing by more than 30 dB against the loudest bin.
constexpr double kLeastPower = 1e-3;

/// Finds the nearest measurement by looking up and down from a direction's own height.
class Finder {
 public:
  explicit Finder(const HrtfSet& set) {
    for (const HrtfSet::Measurement& each : set.measurements)
      by_height_.push_back({each.direction, by_height_.size()});
    std::ranges::stable_sort(by_height_, {}, height);
  }

  std::size_t nearest(Vector3 point) const {
    std::size_t best = 0;
    double closeness = -2;
    const auto look = [&](auto first, auto last) {
      for (; first != last && square(first->direction.z - point.z) <= 2 - 2 * closeness; ++first) {
        const double agreement = dot(first->direction, point);
        if (agreement < closeness || (agreement == closeness && first->index > best)) continue;
        closeness = agreement;
        best = first->index;
      }
    };
    const auto level = std::ranges::lower_bound(by_height_, point.z, {}, height);
    look(level, by_height_.end());
    look(std::reverse_iterator(level), by_height_.rend());
    return best;
  }

 private:
  struct Entry {
    Vector3 direction;
    std::size_t index;
  };
  static double height(const Entry& entry) { return entry.direction.z; }

  std::vector<Entry> by_height_;
};

}  // namespace

HeadSpectra::HeadSpectra(const HrtfSet& set, double widest_bin_hertz) {
  const std::vector<const HrtfSet::Measurement*> sources = choose_directions(set);
  RealFft fft(std::bit_ceil(static_cast<std::size_t>(set.rate / widest_bin_hertz) + 1));
  bin_hertz_ = set.rate / static_cast<double>(fft.size());
  bins_ = std::min(fft.bins(), static_cast<std::size_t>(24000 / bin_hertz_) + 1);
  values_ = Spectra(2 * sources.size(), bins_);

  AudioBuffer padded(1, fft.size());
  Spectra spectra(1, fft.bins());
  for (const HrtfSet::Measurement* source : sources) {
    for (const auto& [response, delay_frames] : source->ears) {
      padded.clear();
      for (std::size_t i = 0; i < response.size(); i += fft.size())
        kernels::accumulate(&response[i], {1}, padded[0],
                            std::min(fft.size(), response.size() - i));
      fft.forward(padded[0], spectra[0]);
      responses_.push_back(values_[responses_.size()]);
      kernels::delay_spectrum(spectra[0], delay_frames / static_cast<double>(fft.size()),
                              responses_.back(), bins_);
    }
  }
  remove_common_response();
  extend_bass();
}

/// Each measurement weighs as much as the part of the sphere that is nearest to it.
std::vector<const HrtfSet::Measurement*> HeadSpectra::choose_directions(const HrtfSet& set) {
  const int points =
      set.measurements.size() > kMostDirections ? static_cast<int>(kMostDirections) : kGridPoints;
  std::vector<const HrtfSet::Measurement*> sources;
  std::vector<double> areas(set.measurements.size());
  const auto add = [&](const HrtfSet::Measurement& source, Vector3 direction, double area) {
    sources.push_back(&source);
    directions_.push_back(direction);
    weights_.push_back(area * (1 + kHorizonWeight * std::exp(-square(direction.elevation_degrees() /
                                                                     kHorizonDegrees))));
  };
  const Finder finder(set);
  const auto in_hole = [&](Vector3 point, std::size_t nearest) {
    return dot(set.measurements[nearest].direction, point) < std::cos(radians(kHoleDegrees));
  };
  for (const Vector3 point : even_directions(points)) {
    if (const std::size_t m = finder.nearest(point); !in_hole(point, m)) areas[m] += 1.0 / points;
  }
  for (std::size_t m = 0; m < areas.size(); ++m) {
    if (areas[m] > 0) add(set.measurements[m], set.measurements[m].direction, areas[m]);
  }
  constexpr int kCoarsePoints = kGridPoints / kPointsInHole;
  for (const Vector3 point : even_directions(kCoarsePoints)) {
    if (const std::size_t m = finder.nearest(point); in_hole(point, m))
      add(set.measurements[m], point, kHoleWeight / kCoarsePoints);
  }
  double total = 0;
  for (const double weight : weights_) total += weight;
  for (double& weight : weights_) weight /= total;
  return sources;
}

void HeadSpectra::remove_common_response() {
  const std::size_t count = directions_.size();
  std::vector<double> powers(bins_);
  std::vector<std::complex<double>> means(bins_);
  for (std::size_t d = 0; d < count; ++d) {
    for (std::size_t k = 0; k < bins_; ++k) {
      powers[k] += weights_[d] * (std::norm(at(d, 0, k)) + std::norm(at(d, 1, k)));
      means[k] += weights_[d] * (at(d, 0, k) + at(d, 1, k));
    }
  }
  const double least = kLeastPower * *std::max_element(powers.begin(), powers.end());
  Spectra gains(1, bins_);
  for (std::size_t k = 0; k < bins_; ++k)
    gains[0].set(k, std::polar(1 / std::sqrt(std::max(powers[k], least)), -std::arg(means[k])));
  for (const Spectrum response : responses_)
    kernels::multiply_spectra(response, gains[0], response, bins_);
}

void HeadSpectra::extend_bass() {
  const auto edge = static_cast<std::size_t>(std::ceil(kBassHertz / bin_hertz_));
  for (const Spectrum response : responses_) {
    const std::complex<double> known = response[edge];
    for (std::size_t k = 0; k < edge; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(edge);
      response.set(
          k, std::polar(std::lerp(kRootHalf, std::abs(known), share), share * std::arg(known)));
    }
  }
}

std::size_t HeadSpectra::nearest(Vector3 direction) const {
  const auto further = [direction](Vector3 a, Vector3 b) {
    return dot(a, direction) < dot(b, direction);
  };
  return std::max_element(directions_.begin(), directions_.end(), further) - directions_.begin();
}

}  // namespace soundstage
