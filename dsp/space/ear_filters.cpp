#include "space/ear_filters.h"

#include <soundstage/audio_buffer.h>

#include <bit>
#include <cmath>

#include "core/kernels.h"
#include "design/linear_algebra.h"
#include "design/units.h"
#include "design/validation.h"
#include "filters/complex_fft.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

using Complex = std::complex<double>;

constexpr double kPhaseHertzAnOrder = 600;
constexpr double kRidge = 1e-5;
/// Added to the crosstalk matrix's power before it is inverted. No gain can then pass
/// 1 / (2 sqrt of this), which is 12 dB.
constexpr double kCrosstalkRidge = 0.016;

/// Weighted least squares over a head's directions. Complex gains are two rows for each ear.
/// It is done for every bin, and so in float, by the vector kernels.
class HarmonicFit {
 public:
  HarmonicFit(const HeadSpectra& head, int order, const std::vector<std::size_t>& acns)
      : basis_(acns.size(), head.directions().size()), solver_(acns.size(), basis_.frames()) {
    const Matrix all = encoding(order, head.directions());
    Matrix basis(acns.size(), all.columns());
    Matrix weighted = basis;
    for (std::size_t h = 0; h < acns.size(); ++h) {
      for (std::size_t d = 0; d < all.columns(); ++d) {
        basis(h, d) = all(acns[h], d);
        weighted(h, d) = head.weights()[d] * basis(h, d);
      }
    }
    Matrix gram = basis * weighted.transposed();
    gram.add(Matrix::identity(acns.size()), kRidge);
    const Matrix solver = inverse(gram) * weighted;
    for (std::size_t h = 0; h < acns.size(); ++h) {
      for (std::size_t d = 0; d < all.columns(); ++d) {
        basis_[h][d] = static_cast<float>(basis(h, d));
        solver_[h][d] = static_cast<float>(solver(h, d));
      }
    }
  }

  /// Returns the gains by harmonic that come nearest to `target`, and writes what they give.
  Matrix solve(const AudioBuffer& target, AudioBuffer& heard) const {
    Matrix solved(target.channels(), basis_.channels());
    std::vector<Term> terms(basis_.channels());
    for (std::size_t row = 0; row < solved.rows(); ++row) {
      for (std::size_t h = 0; h < terms.size(); ++h) {
        terms[h] = {basis_[h], kernels::dot(solver_[h], target[row], target.frames())};
        solved(row, h) = terms[h].gain;
      }
      kernels::weighted_sum(terms, heard[row], heard.frames());
    }
    return solved;
  }

 private:
  AudioBuffer basis_;
  AudioBuffer solver_;
};

/// The real part of the sum of gains[k] exp(j angle k n), for `count` values of n from `first`.
/// Since 2 k n = k^2 + n^2 - (n - k)^2, that is a convolution with a chirp (Bluestein).
std::vector<double> sums_of_waves(const std::vector<Complex>& gains, double angle, double first,
                                  std::size_t count) {
  const auto chirp = [angle](double n) {
    const double turns = angle * n * n / (4 * kPi);
    return std::polar(1.0F, static_cast<float>(2 * kPi * (turns - std::floor(turns))));
  };
  const std::size_t last = gains.size() - 1;
  const std::size_t size = std::bit_ceil(last + count);
  const ComplexFft fft(size);
  AudioBuffer work(4, 2 * size);
  const auto row = [&](std::size_t r) { return reinterpret_cast<std::complex<float>*>(work[r]); };
  for (std::size_t k = 0; k <= last; ++k)
    row(0)[k] = std::complex<float>(gains[k]) * chirp(static_cast<double>(k));
  for (std::size_t i = 0; i < last + count; ++i)
    row(1)[i] = std::conj(chirp(first + static_cast<double>(i) - static_cast<double>(last)));
  fft.forward(work[0], work[2]);
  fft.forward(work[1], work[3]);
  for (std::size_t k = 0; k < size; ++k) row(2)[k] *= row(3)[k];
  fft.inverse(work[2], work[0]);
  std::vector<double> sums(count);
  for (std::size_t i = 0; i < count; ++i)
    sums[i] = (row(0)[last + i] * std::conj(row(1)[last + i])).real() / static_cast<double>(size);
  return sums;
}

}  // namespace

EarFilters EarFilters::fit(const HeadSpectra& head, int order, int complete_order) {
  EarFilters filters{channels_in_field(order, complete_order), head.bin_hertz(), {}};
  const HarmonicFit fit(head, order, filters.acns);
  AudioBuffer target(4, head.directions().size());
  AudioBuffer heard(4, target.frames());
  for (std::size_t k = 0; k < head.bins(); ++k) {
    // Each bin takes its phases from the one below, so they wander slowly and the filters are
    // short.
    const bool with_phase = static_cast<double>(k) * head.bin_hertz() <= kPhaseHertzAnOrder * order;
    for (std::size_t ear = 0; ear < 2; ++ear) {
      for (std::size_t d = 0; d < target.frames(); ++d) {
        Complex wanted = head.at(d, ear, k);
        const Complex before(heard[2 * ear][d], heard[2 * ear + 1][d]);
        if (!with_phase)
          wanted = before * std::sqrt(std::norm(wanted) / (std::norm(before) + 1e-30));
        target[2 * ear][d] = static_cast<float>(wanted.real());
        target[2 * ear + 1][d] = static_cast<float>(wanted.imag());
      }
    }
    const Matrix solved = fit.solve(target, heard);

    // What the fit misses is lost from its power, and is made up.
    double wanted_power = 0;
    double power = 1e-30;
    for (std::size_t row = 0; row < 4; ++row) {
      for (std::size_t d = 0; d < target.frames(); ++d) {
        wanted_power += head.weights()[d] * square(target[row][d]);
        power += head.weights()[d] * square(heard[row][d]);
      }
    }
    const double make_up = std::sqrt(wanted_power / power);
    auto& bin = filters.gains.emplace_back();
    for (std::size_t h = 0; h < solved.columns(); ++h) {
      bin.push_back({make_up * Complex(solved(0, h), solved(1, h)),
                     make_up * Complex(solved(2, h), solved(3, h))});
    }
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
std::vector<float> EarFilters::response(std::size_t harmonic, std::size_t output, int rate,
                                        std::size_t lead, std::size_t frames) const {
  const double top_hertz = std::min(rate / 2.0, bin_hertz * static_cast<double>(gains.size() - 1));
  std::vector<Complex> waves{gains[0][harmonic][output].real() / 2};
  for (std::size_t k = 1; static_cast<double>(k) * bin_hertz < top_hertz; ++k) {
    waves.push_back(gains[k][harmonic][output] *
                    ramp(static_cast<double>(k) * bin_hertz, top_hertz, 0.94 * top_hertz));
  }
  const std::vector<double> sums =
      sums_of_waves(waves, 2 * kPi * bin_hertz / rate, -static_cast<double>(lead), frames);

  std::vector<float> taps(frames);
  for (std::size_t i = 0; i < frames; ++i) {
    const double fade = std::min(
        ramp(static_cast<double>(i) + 1, 0, 0.3 * static_cast<double>(lead)),
        ramp(static_cast<double>(frames - i), 0, 0.3 * static_cast<double>(frames - lead)));
    taps[i] = static_cast<float>(sums[i] * 2 * bin_hertz / rate * square(std::sin(kPi / 2 * fade)));
  }
  return taps;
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
