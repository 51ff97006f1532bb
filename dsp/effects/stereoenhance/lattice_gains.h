#pragma once

#include <soundstage/stereoenhance.h>

namespace soundstage {

/// The lattice's equalisers are a plain path, a first-order low-pass and a second-order band-pass.
inline constexpr double kLatticeLowpassHertz = 1000;
inline constexpr double kLatticeBandLowHertz = 5200;
inline constexpr double kLatticeBandHighHertz = 11000;

struct PathGains {
  double plain;
  double lowpass;
  double bandpass;
};

/// The lattice is symmetric, so it is one filter on the sum and another on the difference.
struct LatticeGains {
  PathGains sum;
  PathGains difference;
};

/// Maher's gains, for similarities from 0 to 1 of the input's channels and the output's.
constexpr LatticeGains lattice_gains(EnhanceMethod method, double direct, double similarity,
                                     double output_similarity) {
  if (method == EnhanceMethod::kShuffle) return {{1, 0, 0}, {2, 1.2, 0}};

  const double feedback = 2 * (1 - output_similarity);
  const bool adaptive = method == EnhanceMethod::kAdaptive;
  const PathGains own{1.1, adaptive ? 0.9 * (1 + feedback) : 0.9, 1.3};
  const PathGains cross{1, adaptive ? 1.1 * (1 + 0.7 * feedback) : 1,
                        adaptive ? 1.5 * feedback : 1.5};

  const double factor = 4 * similarity;
  const double overall = 1.35 / (direct + 1.1);
  const double of_own = overall * (direct + 1.1 * factor);
  const auto with_cross = [&](double of_cross) {
    return PathGains{of_own * own.plain + of_cross * cross.plain,
                     of_own * own.lowpass + of_cross * cross.lowpass,
                     of_own * own.bandpass + of_cross * cross.bandpass};
  };
  return {with_cross(-overall * 0.9 * factor), with_cross(overall * 0.9 * factor)};
}

}  // namespace soundstage
