#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/pair_meter.h"
#include "core/smoother.h"
#include "effects/ambidecode/phased/equations.h"
#include "effects/ambidecode/phased/phased_stages.h"
#include "filters/quadrature_network.h"

namespace soundstage {
namespace {

using S = AmbidecodeSettings;

// The signals on the way: AmbiX, and then W with a lead of 90 degrees.
constexpr std::size_t kW = 0;
constexpr std::size_t kY = 1;
constexpr std::size_t kZ = 2;
constexpr std::size_t kX = 3;
constexpr std::size_t kLeadingW = 4;
constexpr std::size_t kSignals = 5;

/// How much of one velocity is in quadrature with the pressure: its phasiness, for the dominant
/// source. Several sources in different places average out, as the patent's certainty asks.
class PhasinessTracker {
 public:
  PhasinessTracker(std::size_t signal, const ControlClock& clock)
      : signal_(signal),
        approach_(approach(clock.seconds(), 0.04)),
        meter_(clock.period()),
        value_(clock.seconds(), 0.015) {}

  void listen(Input signals) {
    const std::array pair{signals[signal_], signals[kLeadingW]};
    meter_.add({pair.data(), pair.size(), signals.frames()});
  }

  double next() {
    powers_.follow(meter_.take(), approach_);
    // No source gives more than 0.6; more means that there is next to no pressure to compare with.
    if (powers_.second > 1e-14) value_.aim(std::clamp(powers_.cross / powers_.second, -0.7, 0.7));
    value_.step();
    return value_.value();
  }

  void reset() {
    meter_.reset();
    powers_ = {};
    value_.aim(0);
    value_.settle();
  }

 private:
  std::size_t signal_;
  double approach_;
  PairMeter meter_;
  PairPowers powers_;
  Smoother value_;
};

/// The mean over the horizon of the pressure's power and the velocity's.
std::array<double, 2> mean_powers(const Matrix& decoder, const Matrix& encoder) {
  std::array<double, 2> powers{};
  constexpr int kDirections = 8;
  for (int d = 0; d < kDirections; ++d) {
    const double azimuth = 2 * kPi * d / kDirections;
    const Matrix source{{1}, {std::sin(azimuth)}, {0}, {std::cos(azimuth)}, {0}, {0}, {0}, {0}};
    Matrix channels(decoder.columns(), 1);
    channels.place(encoder * source, 0, 0);
    channels.place(phased::leading(encoder) * source, encoder.rows(), 0);
    for (const Matrix& part : {decoder * channels, phased::leading(decoder) * channels}) {
      powers[0] += square(part(kW, 0)) / kDirections;
      powers[1] += (square(part(kX, 0)) + square(part(kY, 0))) / kDirections;
    }
  }
  return powers;
}

/// Moves the horizontal part of a decoder that share of the way to the one for two channels.
Matrix with_less_third(Matrix decoder, const Matrix& of_two, double share) {
  const std::size_t channels = decoder.columns() / 2;
  for (const std::size_t signal : {kW, kY, kX}) {
    for (std::size_t column = 0; column < decoder.columns(); ++column) {
      const std::size_t channel = column % channels;
      const double other = channel < 2 ? of_two(signal, column / channels * 2 + channel) : 0;
      decoder(signal, column) = std::lerp(decoder(signal, column), other, share);
    }
  }
  return decoder;
}

/// Directional bias adds W, shifted by 90 degrees, to the velocity. That moves no image, but
/// changes where the phasiness falls.
class PhasedDecoder final : public FieldStage {
 public:
  PhasedDecoder(const S& settings, std::size_t channels, int rate, const ControlClock& clock)
      : period_(clock.period()),
        missing_(channels == 2 ? 1 : 1 - settings.third_channel),
        bias_(channels < 4 || missing_ > 0 ? settings.bias : Bias::kOff),
        amount_(clock.seconds()),
        trackers_{PhasinessTracker(kY, clock), PhasinessTracker(kX, clock)},
        network_(channels, rate),
        decoder_(kSignals, 2 * channels) {
    const bool uhj = settings.format == FieldInput::kUhj;
    const auto equations = uhj ? phased::uhj_decoder : phased::umx_decoder;
    const Matrix decoder = with_less_third(equations(channels), equations(2), missing_);
    Matrix gains = Matrix::identity(kSignals, 4) * decoder;
    gains.place(Matrix::identity(1, 4) * phased::leading(decoder), kLeadingW, 0);
    decoder_.jump_to(gains);
    if (missing_ > 0) {
      tune_shelves(settings, uhj ? phased::kUhjShelves : phased::kUmxShelves,
                   mean_powers(equations(2), (uhj ? phased::uhj_encoder : phased::umx_encoder)(2)),
                   rate);
    }
  }

  void aim(const S& settings) noexcept override {
    // A whole third channel leaves no phasiness to move, so only a measured bias applies there.
    amount_.aim(bias_ == Bias::kForward ? missing_ * settings.bias_amount : 0);
  }

  void restart() noexcept override {
    amount_.settle();
    for (PhasinessTracker& tracker : trackers_) tracker.reset();
    bias_gains_(kY, kLeadingW) = bias_gains_(kX, kLeadingW) = 0;
    follow(0);
    network_.reset();
    shelves_.reset();
  }

  bool tick() noexcept override {
    const bool adaptive = bias_ == Bias::kAdaptive;
    if (adaptive) {
      bias_gains_(kY, kLeadingW) = -trackers_[0].next();
      bias_gains_(kX, kLeadingW) = -trackers_[1].next();
    }
    const bool moving = amount_.step() || adaptive;
    if (moving) follow(period_);
    return moving;
  }

  void process(Input in, Output out) noexcept override {
    const Output decoded = decoded_.view(in.frames());
    const Output biased = biased_.view(in.frames());
    decoder_.process(network_.process(in), decoded);
    for (PhasinessTracker& tracker : trackers_) {
      if (bias_ == Bias::kAdaptive) tracker.listen(decoded);
    }
    biaser_.process(decoded, biased);
    if (missing_ > 0) shelves_.process(biased, biased);
    copy(biased.select(0, 4), out);
    kernels::accumulate(biased[kLeadingW], {1}, out[kY], in.frames());
  }

 private:
  /// The published shelves take the place of a decoder's treble weights. Ahead of our loudspeaker
  /// decoder, which has its own, they are taken back out, and each band is brought to the power of
  /// the source's W.
  void tune_shelves(const S& settings, phased::Shelves bass, std::array<double, 2> powers,
                    int rate) {
    phased::Shelves treble{1, 1, 1};
    if (settings.output == FieldOutput::kSpeakers) {
      const bool weighted = settings.weighting != Weighting::kBasic;
      const auto level = [&](phased::Shelves& band, bool is_weighted) {
        const double undo = is_weighted ? kRoot2 : 1;
        const double share =
            is_weighted ? 1.0 / 2 : 1.0 / 3;  // of a plane wave's power that is pressure
        const double gain = 1 / std::sqrt(share * square(band.pressure) * powers[0] +
                                          (1 - share) * square(undo * band.velocity) * powers[1]);
        band = {gain * band.pressure, gain * undo * band.velocity, gain * undo * band.bias};
      };
      level(treble, weighted);
      level(bass, false);
    }
    if (!settings.dual_band) bass = treble;
    // With the treble inverted, every shelf has the phase of the same all-pass. They flatten as
    // the third channel comes in.
    const double corner = Section::warp(phased::kShelfHertz, rate);
    const auto shelf = [&](double phased::Shelves::*gain) {
      return Section{corner, Section::kDoublePole, -std::lerp(1.0, treble.*gain, missing_), 0,
                     std::lerp(1.0, bass.*gain, missing_)};
    };
    shelves_.set(kZ, {Section{corner, Section::kDoublePole, -1, 0, 1}});
    shelves_.set(kW, {shelf(&phased::Shelves::pressure)});
    for (const std::size_t velocity : {kY, kX})
      shelves_.set(velocity, {shelf(&phased::Shelves::velocity)});
    shelves_.set(kLeadingW, {shelf(&phased::Shelves::bias)});
  }

  void follow(std::size_t frames) {
    bias_gains_(kLeadingW, kLeadingW) = -amount_.value() / 2;
    biaser_.glide_to(bias_gains_, frames);
  }

  std::size_t period_;
  double missing_;  // of the third channel, 0 to 1
  Bias bias_;
  Smoother amount_;
  std::array<PhasinessTracker, 2> trackers_;
  QuadratureNetwork network_;
  MatrixMixer decoder_;
  AudioBuffer decoded_{kSignals, kBlockFrames};
  Matrix bias_gains_ = Matrix::identity(kSignals);
  MatrixMixer biaser_{kSignals, kSignals};
  AudioBuffer biased_{kSignals, kBlockFrames};
  FilterBank shelves_{kSignals, 1};
};

}  // namespace

std::unique_ptr<FieldStage> make_phased_decoder(const S& settings, std::size_t channels, int rate,
                                                const ControlClock& clock) {
  return std::make_unique<PhasedDecoder>(settings, channels, rate, clock);
}

}  // namespace soundstage
