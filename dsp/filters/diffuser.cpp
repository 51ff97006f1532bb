#include "filters/diffuser.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/history.h"
#include "core/kernels.h"
#include "core/random.h"
#include "filters/allpass_cascade.h"
#include "filters/convolver.h"
#include "filters/delay_plan.h"

namespace soundstage {
namespace {

constexpr double kResponseSeconds = 0.074;
/// A response begins at least this long before its shortest delay.
constexpr double kRiseSeconds = 0.0015;

/// The all-pass with the planned group delay that starts after `silent` frames and ends in time.
/// Cutting it to length dents its gain, so it is cut and made flat again, in turn.
std::vector<float> design_response(const DelayPlan& plan, std::size_t channel, std::size_t silent,
                                   int rate) {
  const std::size_t length = frames_in(kResponseSeconds, rate);
  RealFft fft(std::bit_ceil(2 * length));
  const double bin_hertz = rate / static_cast<double>(fft.size());
  std::vector<double> phases(fft.bins());
  for (std::size_t k = 1; k < phases.size(); ++k) {
    phases[k] =
        phases[k - 1] -
        2 * kPi * bin_hertz * plan.seconds(channel, (static_cast<double>(k) - 0.5) * bin_hertz);
  }
  // A real filter has a real gain at the Nyquist frequency; this moves it by under half a frame.
  const double excess = std::remainder(phases.back(), kPi) / static_cast<double>(phases.size() - 1);

  Spectra spectra(1, fft.bins());
  const Spectrum spectrum = spectra[0];
  for (std::size_t k = 0; k < phases.size(); ++k) {
    spectrum.re[k] = static_cast<float>(std::cos(phases[k] - excess * static_cast<double>(k)));
    spectrum.im[k] = static_cast<float>(std::sin(phases[k] - excess * static_cast<double>(k)));
  }
  AudioBuffer response(1, fft.size());
  for (int pass = 0; pass < 12; ++pass) {
    for (std::size_t k = 0; k < fft.bins(); ++k) {
      const float size =
          std::sqrt(spectrum.re[k] * spectrum.re[k] + spectrum.im[k] * spectrum.im[k]);
      const float scale = 1 / (static_cast<float>(fft.size()) * size + 1e-20F);
      spectrum.re[k] *= scale;
      spectrum.im[k] *= scale;
    }
    fft.inverse(spectrum, response[0]);
    std::fill_n(response[0], silent, 0.0F);
    std::fill(response[0] + length, response[0] + fft.size(), 0.0F);
    fft.forward(response[0], spectrum);
  }
  return {response[0], response[0] + length};
}

/// The convolver's latency stands in for the silence with which each response starts. A long
/// silence allows a long block, which costs less.
Convolver planned_convolver(std::size_t inputs, std::size_t outputs, int seed, int rate) {
  const std::size_t block =
      std::bit_floor(frames_in(DelayPlan::kShortestSeconds - kRiseSeconds, rate));
  const DelayPlan plan(std::max<std::size_t>(outputs, 2), seed);
  std::vector<PartitionedResponses::Path> paths;
  for (std::size_t c = 0; c < outputs; ++c) {
    const std::vector<float> response = design_response(plan, c, block, rate);
    paths.push_back({c % inputs, c, {&response[block], response.data() + response.size()}});
  }
  return Convolver(std::make_shared<PartitionedResponses>(paths, block));
}

class PlannedDiffuser final : public Diffuser {
 public:
  PlannedDiffuser(std::size_t inputs, std::size_t outputs, int seed, int rate)
      : convolver_(planned_convolver(inputs, outputs, seed, rate)) {}

  void process(Input in, Output out) noexcept override { convolver_.process(in, out); }
  void reset() noexcept override { convolver_.reset(); }

 private:
  Convolver convolver_;
};

class CascadeDiffuser final : public Diffuser {
 public:
  CascadeDiffuser(std::size_t outputs, int seed, int rate)
      : cascades_(AllpassCascade::design(outputs, 5, seed, rate)) {}

  void process(Input in, Output out) noexcept override {
    for (std::size_t c = 0; c < cascades_.size(); ++c)
      cascades_[c].process(in[c % in.channels()], out[c], in.frames());
  }
  void reset() noexcept override {
    for (AllpassCascade& cascade : cascades_) cascade.reset();
  }

 private:
  std::vector<AllpassCascade> cascades_;
};

/// Each two channels get one echo with opposite signs. Mixed with as much of the input, that makes
/// two combs whose powers add up flat and whose sum is the input.
class EchoDiffuser final : public Diffuser {
 public:
  EchoDiffuser(std::size_t outputs, int seed, int rate) {
    const double start = Random(seed).between(0, 1);
    for (std::size_t c = 0; c < outputs; ++c) {
      const std::size_t pair = c / 2;
      const double octaves = std::fmod(start + static_cast<double>(pair) * std::numbers::phi, 1);
      echoes_.emplace_back(frames_in(0.01 * std::exp2(octaves), rate));
    }
  }

  void process(Input in, Output out) noexcept override {
    for (std::size_t c = 0; c < echoes_.size(); ++c) {
      const float* const echo =
          echoes_[c].push(in[c % in.channels()], in.frames()) - echoes_[c].depth();
      kernels::scale(echo, {c % 2 == 0 ? 1.0F : -1.0F}, out[c], in.frames());
    }
  }
  void reset() noexcept override {
    for (History& echo : echoes_) echo.reset();
  }
  double full_mix_radians() const noexcept override { return kPi / 4; }

 private:
  std::vector<History> echoes_;
};

}  // namespace

std::unique_ptr<Diffuser> make_planned_diffuser(std::size_t inputs, std::size_t outputs, int seed,
                                                int rate) {
  return std::make_unique<PlannedDiffuser>(inputs, outputs, seed, rate);
}

std::unique_ptr<Diffuser> make_cascade_diffuser(std::size_t outputs, int seed, int rate) {
  return std::make_unique<CascadeDiffuser>(outputs, seed, rate);
}

std::unique_ptr<Diffuser> make_echo_diffuser(std::size_t outputs, int seed, int rate) {
  return std::make_unique<EchoDiffuser>(outputs, seed, rate);
}

}  // namespace soundstage
