#include "space/ear_filters.h"

#include <soundstage/audio_buffer.h>

#include <bit>
#include <cmath>

#include "core/kernels.h"
#include "design/linear_algebra.h"
#include "design/units.h"
#include "design/validation.h"
#include "filters/complex_fft.h"
#include "filters/spectra_kernels.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

using Complex = std::complex<double>;

constexpr double kPhaseHertzAnOrder = 600;
constexpr double kRidge = 1e-5;
/// Added to the crosstalk matrix's power before it is inverted. No gain can then pass
/// 1 / (2 sqrt of this), which is 12 dB.
constexpr double kCrosstalkRidge = 0.016;

/// Weighted least squares over a head's directions. It is done for every bin, and so in float, by
/// the vector kernels. They take an ear's gains by direction as a Spectrum, each times the root of
/// its weight.
class HarmonicFit {
 public:
  HarmonicFit(const HeadSpectra& head, int order, const std::vector<std::size_t>& acns)
      : head_(head),
        count_(head.directions().size()),
        basis_(acns.size(), count_),
        solver_(acns.size(), count_) {
    for (const double weight : head.weights())
      roots_.push_back(static_cast<float>(std::sqrt(weight)));
    const Matrix all = encoding(order, head.directions());
    Matrix basis(acns.size(), count_);
    for (std::size_t h = 0; h < acns.size(); ++h) {
      for (std::size_t d = 0; d < count_; ++d) basis(h, d) = roots_[d] * all(acns[h], d);
    }
    Matrix gram = basis * basis.transposed();
    gram.add(Matrix::identity(acns.size()), kRidge);
    const Matrix solver = inverse(gram) * basis;
    for (std::size_t h = 0; h < acns.size(); ++h) {
      for (std::size_t d = 0; d < count_; ++d) {
        basis_[h][d] = static_cast<float>(basis(h, d));
        solver_[h][d] = static_cast<float>(solver(h, d));
      }
    }
  }

  /// The gains by harmonic that come nearest to the head's in bin `k`, for each bin in turn.
  /// Without its own phases, it aims at those of the last fit.
  std::vector<HeadSpectra::Ears> solve(std::size_t k, bool with_phase) {
    if (k % kBinsAtOnce == 0) gather_from(k);
    std::vector<HeadSpectra::Ears> gains(basis_.channels());
    double wanted_power = 0;
    double power = 1e-30;
    for (const std::size_t ear : {0, 1}) {
      const Spectrum target = targets_[2 * (k % kBinsAtOnce) + ear];
      const Spectrum heard = heard_[ear];
      if (!with_phase) kernels::take_phases(target, heard, target, count_);
      for (std::size_t h = 0; h < gains.size(); ++h) {
        real_[h] = {basis_[h], kernels::dot(solver_[h], target.re, count_)};
        imaginary_[h] = {basis_[h], kernels::dot(solver_[h], target.im, count_)};
        gains[h][ear] = {real_[h].gain, imaginary_[h].gain};
      }
      kernels::weighted_sum(real_, heard.re, count_);
      kernels::weighted_sum(imaginary_, heard.im, count_);
      wanted_power += power_of(target);
      power += power_of(heard);
    }
    // What the fit misses is lost from its power, and is made up.
    for (HeadSpectra::Ears& ears : gains) {
      for (Complex& gain : ears) gain *= std::sqrt(wanted_power / power);
    }
    return gains;
  }

 private:
  /// A cache line of each response. The last ones reach into its padding.
  static constexpr std::size_t kBinsAtOnce = AudioBuffer::kMargin;

  void gather_from(std::size_t first) {
    for (std::size_t start = 0; start < count_; start += kBinsAtOnce) {
      for (std::size_t row = 0; row < targets_.size(); ++row) {
        const Spectrum target = targets_[row];
        for (std::size_t d = start; d < std::min(start + kBinsAtOnce, count_); ++d) {
          const Spectrum response = head_.responses()[2 * d + row % 2];
          target.re[d] = roots_[d] * response.re[first + row / 2];
          target.im[d] = roots_[d] * response.im[first + row / 2];
        }
      }
    }
  }

  double power_of(Spectrum gains) const {
    return kernels::dot(gains.re, gains.re, count_) + kernels::dot(gains.im, gains.im, count_);
  }

  const HeadSpectra& head_;
  std::size_t count_;
  std::vector<float> roots_;
  AudioBuffer basis_;
  AudioBuffer solver_;
  Spectra targets_{2 * kBinsAtOnce, count_};
  Spectra heard_{2, count_};
  std::vector<Term> real_ = std::vector<Term>(basis_.channels());
  std::vector<Term> imaginary_ = real_;
};

/// The real part of the sum of gains[k] exp(j angle k n), for values of n from `first` on.
/// Since 2 k n = k^2 + n^2 - (n - k)^2, that is a convolution with a chirp (Bluestein).
class SumOfWaves {
 public:
  using Gain = std::complex<float>;

  SumOfWaves(std::size_t waves, double angle, double first, std::size_t count)
      : size_(std::bit_ceil(waves - 1 + count)), last_(waves - 1) {
    const auto chirp = [angle](double n) {
      const double turns = angle * n * n / (4 * kPi);
      return std::polar(1.0F, static_cast<float>(2 * kPi * (turns - std::floor(turns))));
    };
    for (std::size_t k = 0; k <= last_; ++k) row(kAhead)[k] = chirp(static_cast<double>(k));
    for (std::size_t i = 0; i < last_ + count; ++i)
      row(kChirp)[i] =
          std::conj(chirp(first + static_cast<double>(i) - static_cast<double>(last_)));
    fft_.forward(work_[kChirp], work_[kFilter]);
  }

  void take(std::span<const Gain> gains) {
    for (std::size_t k = 0; k <= last_; ++k) row(kWaves)[k] = gains[k] * row(kAhead)[k];
    fft_.forward(work_[kWaves], work_[kSpectrum]);
    for (std::size_t k = 0; k < size_; ++k) row(kSpectrum)[k] *= row(kFilter)[k];
    fft_.inverse(work_[kSpectrum], work_[kSums]);
  }
  /// The sum at `first + i`.
  float operator[](std::size_t i) {
    return (row(kSums)[last_ + i] * std::conj(row(kChirp)[last_ + i])).real() /
           static_cast<float>(size_);
  }

 private:
  enum Row : std::size_t { kAhead, kChirp, kFilter, kWaves, kSpectrum, kSums, kRows };

  Gain* row(Row which) { return reinterpret_cast<Gain*>(work_[which]); }

  std::size_t size_;
  std::size_t last_;
  ComplexFft fft_{size_};
  AudioBuffer work_{kRows, 2 * size_};
};

}  // namespace

EarFilters EarFilters::fit(const HeadSpectra& head, int order, int complete_order) {
  EarFilters filters{channels_in_field(order, complete_order), head.bin_hertz(), {}};
  HarmonicFit fit(head, order, filters.acns);
  for (std::size_t k = 0; k < head.bins(); ++k) {
    // Each bin takes its phases from the one below, so they wander slowly and the filters are
    // short.
    const bool with_phase = static_cast<double>(k) * head.bin_hertz() <= kPhaseHertzAnOrder * order;
    filters.gains.push_back(fit.solve(k, with_phase));
  }
  return filters;
}

void EarFilters::cancel_crosstalk(const HeadSpectra& head, Vector3 first, Vector3 second) {
  const auto heard_from = [&](Vector3 direction) {
    const std::size_t nearest = head.nearest(direction);
    std::vector<HeadSpectra::Ears> bins(gains.size());
    for (std::size_t k = 0; k < bins.size(); ++k)
      bins[k] = {head.at(nearest, 0, k), head.at(nearest, 1, k)};
    return bins;
  };
  cancel_crosstalk(heard_from(first), heard_from(second));
}

void EarFilters::cancel_crosstalk(std::span<const HeadSpectra::Ears> first,
                                  std::span<const HeadSpectra::Ears> second) {
  for (std::size_t k = 0; k < gains.size(); ++k) {
    // The columns of H, from each loudspeaker to the ears, at a mean square length of 1.
    HeadSpectra::Ears a = first[k];
    HeadSpectra::Ears b = second[k];
    const auto inner = [](const auto& x, const auto& y) {
      return std::conj(x[0]) * y[0] + std::conj(x[1]) * y[1];
    };
    const double scale = 1 / std::sqrt((inner(a, a) + inner(b, b)).real() / 2 + 1e-30);
    for (Complex* value : {&a[0], &a[1], &b[0], &b[1]}) *value *= scale;

    // (H* H + ridge)^-1 H*
    const double aa = inner(a, a).real() + kCrosstalkRidge;
    const double bb = inner(b, b).real() + kCrosstalkRidge;
    const Complex ab = inner(a, b);
    const double determinant = aa * bb - std::norm(ab);
    for (HeadSpectra::Ears& ears : gains[k]) {
      const Complex along_a = inner(a, ears);
      const Complex along_b = inner(b, ears);
      ears = {(bb * along_a - ab * along_b) / determinant,
              (aa * along_b - std::conj(ab) * along_a) / determinant};
    }
  }
}

// The inverse transform as a sum of waves, which can be taken at any rate's instants.
CentredPaths EarFilters::paths(int rate, double lead_seconds, double seconds) const {
  const double top_hertz = std::min(rate / 2.0, bin_hertz * static_cast<double>(gains.size() - 1));
  std::vector<double> weights{0.5};
  for (std::size_t k = 1; static_cast<double>(k) * bin_hertz < top_hertz; ++k)
    weights.push_back(ramp(static_cast<double>(k) * bin_hertz, top_hertz, 0.94 * top_hertz));

  CentredPaths all{{}, frames_in(lead_seconds, rate)};
  std::vector<float> window(frames_in(seconds, rate));
  const auto lead = static_cast<double>(all.lead);
  const auto frames = static_cast<double>(window.size());
  for (std::size_t i = 0; i < window.size(); ++i) {
    const double fade = std::min(ramp(static_cast<double>(i) + 1, 0, 0.3 * lead),
                                 ramp(frames - static_cast<double>(i), 0, 0.3 * (frames - lead)));
    window[i] = static_cast<float>(2 * bin_hertz / rate * square(std::sin(kPi / 2 * fade)));
  }

  SumOfWaves sums(weights.size(), 2 * kPi * bin_hertz / rate, -lead, window.size());
  std::vector<SumOfWaves::Gain> waves(weights.size());
  for (std::size_t h = 0; h < acns.size(); ++h) {
    for (const std::size_t output : {0, 1}) {
      for (std::size_t k = 0; k < waves.size(); ++k) waves[k] = weights[k] * gains[k][h][output];
      sums.take(waves);
      std::vector<float> taps = window;
      for (std::size_t i = 0; i < taps.size(); ++i) taps[i] *= sums[i];
      all.paths.push_back({acns[h], output, std::move(taps)});
    }
  }
  return all;
}

Layout transaural_pair(const Layout& output) {
  Layout pair = output.has_places() ? output : Layout::named("stereo");
  if (std::abs(direction_of(pair[0]).y - direction_of(pair[1]).y) < 0.1) {
    refuse(
        "output=transaural needs one loudspeaker at least 6 degrees to the left of the other; "
        "check positions");
  }
  return pair;
}

}  // namespace soundstage
