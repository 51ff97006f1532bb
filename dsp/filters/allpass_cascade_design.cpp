#include <algorithm>
#include <cmath>
#include <complex>

#include "core/random.h"
#include "design/units.h"
#include "filters/allpass_cascade.h"

namespace soundstage {
namespace {

constexpr double kShortestSeconds = 0.0011;
constexpr double kLongestSeconds = 0.0085;
constexpr int kCandidates = 24;
/// Responses are compared in the third octaves from 200 Hz to 2 kHz. Higher bands hold so many
/// echoes' worth of phase that any two cascades differ there.
constexpr std::size_t kBands = 11;
constexpr std::size_t kPointsInBand = 16;

struct Candidate {
  std::vector<double> seconds;
  std::vector<double> gains;
  std::vector<std::complex<double>> response;
};

/// The product of the gains is what passes with no delay. Its sign alternates from one cascade to
/// the next, so that it cancels when they are mixed with the input.
Candidate draw(std::size_t sections, bool inverted, Random& random) {
  Candidate candidate{{}, {}, std::vector<std::complex<double>>(kBands * kPointsInBand, 1)};
  for (std::size_t s = 0; s < sections; ++s) {
    const double place =
        (static_cast<double>(s) + random.between(0, 1)) / static_cast<double>(sections);
    const double seconds = kShortestSeconds * std::pow(kLongestSeconds / kShortestSeconds, place);
    const bool negative = s + 1 == sections ? inverted : random.below(2) == 1;
    inverted ^= negative;
    const double gain = random.between(0.4, 0.55) * (negative ? -1 : 1);
    candidate.seconds.push_back(seconds);
    candidate.gains.push_back(gain);
    double hertz = 178;
    for (std::complex<double>& response : candidate.response) {
      const std::complex<double> echo = std::polar(1.0, -2 * kPi * hertz * seconds);
      const std::complex<double> loop = 1.0 + gain * echo;
      response *= (gain + echo) * std::conj(loop) / std::norm(loop);
      hertz *= std::exp2(1.0 / (3 * kPointsInBand));
    }
  }
  return candidate;
}

double coherence(const Candidate& a, const Candidate& b) {
  double total = 0;
  for (std::size_t first = 0; first < a.response.size(); first += kPointsInBand) {
    std::complex<double> sum = 0;
    for (std::size_t i = first; i < first + kPointsInBand; ++i)
      sum += a.response[i] * std::conj(b.response[i]);
    total += std::sqrt(std::norm(sum));
  }
  return total;
}

}  // namespace

std::vector<AllpassCascade> AllpassCascade::design(std::size_t count, std::size_t sections,
                                                   std::uint64_t seed, int rate) {
  Random random(seed);
  std::vector<Candidate> chosen;
  std::vector<AllpassCascade> cascades;
  while (cascades.size() < count) {
    Candidate best;
    double least = HUGE_VAL;
    for (int turn = 0; turn < kCandidates; ++turn) {
      Candidate candidate = draw(sections, chosen.size() % 2 == 1, random);
      double worst = 0;
      for (const Candidate& other : chosen) worst = std::max(worst, coherence(candidate, other));
      if (worst >= least) continue;
      least = worst;
      best = std::move(candidate);
    }
    std::vector<Echo> echoes(sections);
    for (std::size_t s = 0; s < sections; ++s)
      echoes[s] = {frames_in(best.seconds[s], rate), static_cast<float>(best.gains[s])};
    cascades.emplace_back(std::move(echoes));
    chosen.push_back(std::move(best));
  }
  return cascades;
}

}  // namespace soundstage
