#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "core/control_clock.h"
#include "core/glide.h"
#include "design/linear_algebra.h"
#include "design/units.h"
#include "filters/allpass_loop.h"
#include "filters/allpass_poles.h"
#include "filters/spreader.h"

namespace soundstage {
namespace {

using Complex = std::complex<double>;

constexpr Complex kTurning(0, 1);

/// The roots of the series of exp(-x), up to that power. They
/// factor the patent's network around several all-passes into loops around one each.
std::vector<Complex> series_roots(int power) {
  std::vector<double> series{1};
  for (int n = 1; n <= power; ++n) series.push_back(-series.back() / n);
  return polynomial_roots(series);
}

/// The feedback around one copy of the all-pass.
struct Feedback {
  Complex direction;          ///< j turns a pair, and a real one shifts its phase.
  std::vector<double> turns;  ///< Of each pair, as a factor on the angle.
  /// Whether it is a network of its own, whose reflection is the tangent of half its angle. That of
  /// a factor is half the angle itself.
  bool whole = true;
};

std::vector<Complex> directions_of(const std::vector<Feedback>& copies) {
  std::vector<Complex> directions(copies.size());
  std::ranges::transform(copies, directions.begin(), &Feedback::direction);
  return directions;
}

/// Two lossless lattice sections with a first-order all-pass P between them, closed by the
/// spreading all-pass A. Alone, a section whose reflection, times the loop's direction, is c makes
/// (A + conj c) / (1 + c A). Far below the crossover P is 1 and the two reflections add,
/// hyperbolically; far above, they subtract.
AllpassLoop::Junction shelved_junction(double bass, double treble, double pole) {
  // To add hyperbolically is to multiply these ratios.
  const double bass_ratio = std::sqrt((1 + bass) / (1 - bass));
  const double treble_ratio = std::sqrt((1 + treble) / (1 - treble));
  const double outer = (bass_ratio - treble_ratio) / (bass_ratio + treble_ratio);
  const double inner = (bass_ratio * treble_ratio - 1) / (bass_ratio * treble_ratio + 1);
  const double outer_through = std::sqrt(1 - square(outer));
  const double inner_through = std::sqrt(1 - square(inner));
  const double pole_through = std::sqrt(1 - square(pole));
  // The loop through both sections has no delay, so it is solved for what enters P.
  const double solved = 1 / (1 - outer * inner * pole);

  AllpassLoop::Junction junction;
  for (std::size_t from = 0; from < AllpassLoop::kPorts; ++from) {
    const double input = from == AllpassLoop::kOutside ? 1 : 0;
    const double state = from == AllpassLoop::kState ? 1 : 0;
    const double returning = from == AllpassLoop::kAllpass ? 1 : 0;
    const double entering =
        solved * (outer_through * input -
                  outer * (inner * pole_through * state + inner_through * returning));
    const double leaving = pole_through * state - pole * entering;
    junction[AllpassLoop::kOutside][from] =
        outer * input + outer_through * (inner * leaving + inner_through * returning);
    junction[AllpassLoop::kState][from] = pole_through * entering + pole * state;
    junction[AllpassLoop::kAllpass][from] = inner_through * leaving - inner * returning;
  }
  return junction;
}

/// Motion takes two networks whose all-passes are 90 degrees apart. With the angle shared between
/// them as the cosine and sine of a phase, every frequency swings to and fro, and nothing on the
/// main path is shifted in pitch.
class UnitarySpreader final : public Spreader {
 public:
  UnitarySpreader(const std::vector<double>& pole_hertz, int rate, std::vector<Feedback> copies,
                  bool steady_phase)
      : rate_(rate),
        copies_(std::move(copies)),
        steady_phase_(steady_phase),
        main_(pole_hertz, rate, pair_count(), directions_of(copies_)),
        quadrature_(quadrature_poles(pole_hertz), rate, pair_count(), directions_of(copies_)),
        branch_(2 * pair_count(), kBlockFrames) {}

  void glide_to(const Spread& spread, std::size_t frames) noexcept override {
    const double depth = spread.motion_depth;
    tune(main_, spread, 1 - depth + depth * std::cos(spread.motion_phase_radians), frames);
    const bool was_out = engaged_.rests_at(0);
    engaged_.glide_to(steady_phase_ ? 1 : depth, frames);
    if (engaged_.rests_at(0)) return;
    tune(quadrature_, spread, depth * std::sin(spread.motion_phase_radians), was_out ? 0 : frames);
    if (was_out) quadrature_.reset();
  }

  void process(Output pairs) noexcept override {
    main_.process(pairs, pairs);
    if (engaged_.rests_at(0)) return;
    // The fade comes ahead of the second network, so that it never starts on a step.
    const std::size_t frames = pairs.frames();
    const Output branch = branch_.view(frames);
    const Line share = engaged_.advance(frames);
    for (std::size_t c = 0; c < pairs.channels(); ++c) {
      kernels::scale(pairs[c], share, branch[c], frames);
      kernels::accumulate(branch[c], {-1}, pairs[c], frames);
    }
    quadrature_.process(branch, branch);
    add(branch, pairs);
  }

  void reset() noexcept override {
    main_.reset();
    quadrature_.reset();
  }

 private:
  std::size_t pair_count() const { return copies_[0].turns.size(); }

  void tune(AllpassLoop& loop, const Spread& spread, double share, std::size_t frames) {
    const double pole = std::tan(kPi / 4 - kPi * std::min(spread.crossover_hertz / rate_, 0.45));
    for (std::size_t copy = 0; copy < copies_.size(); ++copy) {
      const Feedback& feedback = copies_[copy];
      AllpassLoop::Junction junction;
      for (std::size_t pair = 0; pair < pair_count(); ++pair) {
        const auto reflection = [&](double angle_degrees) {
          const double half = radians(share * angle_degrees * feedback.turns[pair]) / 2;
          return feedback.whole ? std::tan(half) : half;
        };
        if (pair == 0 || feedback.turns[pair] != feedback.turns[pair - 1]) {
          junction = shelved_junction(reflection(spread.bass_degrees),
                                      reflection(spread.treble_degrees), pole);
        }
        loop.aim(copy, pair, junction);
      }
    }
    loop.glide(frames);
  }

  int rate_;
  std::vector<Feedback> copies_;
  bool steady_phase_;
  AllpassLoop main_;
  AllpassLoop quadrature_;
  Glide engaged_;
  AudioBuffer branch_;
};

}  // namespace

std::unique_ptr<Spreader> make_unitary_spreader(const std::vector<double>& pole_hertz, int rate,
                                                const std::vector<int>& turns, int copies,
                                                bool steady_phase) {
  if (copies == 1) return make_unitary_row(pole_hertz, rate, {turns}, steady_phase);
  std::vector<Feedback> factors;
  for (const Complex root : series_roots(copies)) {
    factors.push_back(
        {kTurning * std::conj(root) / std::abs(root), {turns.begin(), turns.end()}, false});
    for (double& turn : factors.back().turns) turn /= std::abs(root);
  }
  return std::make_unique<UnitarySpreader>(pole_hertz, rate, factors, steady_phase);
}

std::unique_ptr<Spreader> make_unitary_row(const std::vector<double>& pole_hertz, int rate,
                                           const std::vector<std::vector<int>>& turns,
                                           bool steady_phase) {
  std::vector<Feedback> networks;
  networks.reserve(turns.size());
  for (const std::vector<int>& own : turns)
    networks.push_back({kTurning, {own.begin(), own.end()}});
  return std::make_unique<UnitarySpreader>(pole_hertz, rate, networks, steady_phase);
}

std::unique_ptr<Spreader> make_phase_spreader(const std::vector<double>& pole_hertz, int rate,
                                              const std::vector<double>& shifts,
                                              bool steady_phase) {
  return std::make_unique<UnitarySpreader>(pole_hertz, rate, std::vector<Feedback>{{-1, shifts}},
                                           steady_phase);
}

}  // namespace soundstage
