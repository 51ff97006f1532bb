#include <soundstage/audio_buffer.h>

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

/// The roots of the series of exp(-x), up to that power. They
/// factor the patent's network around several all-passes into loops around one each.
std::vector<Complex> series_roots(int power) {
  std::vector<double> series{1};
  for (int n = 1; n <= power; ++n) series.push_back(-series.back() / n);
  return polynomial_roots(series);
}

/// Two lossless lattice sections with a first-order all-pass P between them, closed by the
/// spreading all-pass A. Alone, a section with reflection c makes (A + conj c) / (1 + c A). Far
/// below the crossover P is 1 and the two reflections add, hyperbolically; far above, they
/// subtract.
AllpassLoop::Junction shelved_junction(Complex direction, double bass, double treble, double pole) {
  const double bass_rapidity = std::atanh(bass);
  const double treble_rapidity = std::atanh(treble);
  const double outer_size = std::tanh((bass_rapidity - treble_rapidity) / 2);
  const double inner_size = std::tanh((bass_rapidity + treble_rapidity) / 2);
  const Complex outer = direction * outer_size;
  const Complex inner = direction * inner_size;
  const double outer_through = std::sqrt(1 - square(outer_size));
  const double inner_through = std::sqrt(1 - square(inner_size));
  const double pole_through = std::sqrt(1 - square(pole));

  AllpassLoop::Junction junction;
  for (std::size_t from = 0; from < AllpassLoop::kPorts; ++from) {
    const double input = from == AllpassLoop::kOutside ? 1 : 0;
    const double state = from == AllpassLoop::kState ? 1 : 0;
    const double returning = from == AllpassLoop::kAllpass ? 1 : 0;
    // The loop through both sections has no delay, so it is solved for what enters P.
    const Complex entering =
        (outer_through * input -
         outer * (std::conj(inner) * pole_through * state + inner_through * returning)) /
        (1 - outer_size * inner_size * pole);
    const Complex leaving = pole_through * state - pole * entering;
    junction[AllpassLoop::kOutside][from] =
        std::conj(outer) * input +
        outer_through * (std::conj(inner) * leaving + inner_through * returning);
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
  /// `axis` is the direction of the feedback gain: j turns a pair, and a real one shifts its phase.
  UnitarySpreader(const std::vector<double>& pole_hertz, int rate, Complex axis,
                  std::vector<double> turns, int copies, bool steady_phase)
      : rate_(rate),
        axis_(axis),
        turns_(std::move(turns)),
        roots_(series_roots(copies)),
        steady_phase_(steady_phase),
        branch_(2 * turns_.size(), kBlockFrames) {
    for (int copy = 0; copy < copies; ++copy) {
      main_.emplace_back(pole_hertz, rate, turns_.size());
      quadrature_.emplace_back(quadrature_poles(pole_hertz), rate, turns_.size());
    }
  }

  void glide_to(const Spread& spread, std::size_t frames) noexcept override {
    const double depth = spread.motion_depth;
    tune(main_, spread, 1 - depth + depth * std::cos(spread.motion_phase_radians), frames);
    const bool was_out = engaged_.rests_at(0);
    engaged_.glide_to(steady_phase_ ? 1 : depth, frames);
    if (engaged_.rests_at(0)) return;
    tune(quadrature_, spread, depth * std::sin(spread.motion_phase_radians), was_out ? 0 : frames);
    for (AllpassLoop& loop : quadrature_) {
      if (was_out) loop.reset();
    }
  }

  void process(Output pairs) noexcept override {
    for (AllpassLoop& loop : main_) loop.process(pairs, pairs);
    if (engaged_.rests_at(0)) return;
    // The fade comes ahead of the second network, so that it never starts on a step.
    const std::size_t frames = pairs.frames();
    const Output branch = branch_.view(frames);
    const Line share = engaged_.advance(frames);
    for (std::size_t c = 0; c < pairs.channels(); ++c) {
      kernels::scale(pairs[c], share, branch[c], frames);
      kernels::accumulate(branch[c], {-1}, pairs[c], frames);
    }
    for (AllpassLoop& loop : quadrature_) loop.process(branch, branch);
    add(branch, pairs);
  }

  void reset() noexcept override {
    for (AllpassLoop& loop : main_) loop.reset();
    for (AllpassLoop& loop : quadrature_) loop.reset();
  }

 private:
  void tune(std::vector<AllpassLoop>& loops, const Spread& spread, double share,
            std::size_t frames) {
    const double pole = std::tan(kPi / 4 - kPi * std::min(spread.crossover_hertz / rate_, 0.45));
    for (std::size_t copy = 0; copy < loops.size(); ++copy) {
      const double size = std::abs(roots_[copy]);
      const Complex direction = axis_ * std::conj(roots_[copy]) / size;
      for (std::size_t pair = 0; pair < turns_.size(); ++pair) {
        const auto reflection = [&](double angle_degrees) {
          const double half = radians(share * angle_degrees * turns_[pair]) / 2;
          return loops.size() == 1 ? std::tan(half) : half / size;
        };
        loops[copy].aim(pair, shelved_junction(direction, reflection(spread.bass_degrees),
                                               reflection(spread.treble_degrees), pole));
      }
      loops[copy].glide(frames);
    }
  }

  int rate_;
  Complex axis_;
  std::vector<double> turns_;
  std::vector<Complex> roots_;
  bool steady_phase_;
  std::vector<AllpassLoop> main_;
  std::vector<AllpassLoop> quadrature_;
  Glide engaged_;
  AudioBuffer branch_;
};

}  // namespace

std::unique_ptr<Spreader> make_unitary_spreader(const std::vector<double>& pole_hertz, int rate,
                                                const std::vector<int>& turns, int copies,
                                                bool steady_phase) {
  return std::make_unique<UnitarySpreader>(pole_hertz, rate, Complex(0, 1),
                                           std::vector<double>(turns.begin(), turns.end()), copies,
                                           steady_phase);
}

std::unique_ptr<Spreader> make_phase_spreader(const std::vector<double>& pole_hertz, int rate,
                                              const std::vector<double>& shifts,
                                              bool steady_phase) {
  return std::make_unique<UnitarySpreader>(pole_hertz, rate, Complex(-1), shifts, 1, steady_phase);
}

}  // namespace soundstage
