#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/pair_meter.h"
#include "core/smoother.h"
#include "effects/ambidecode/phased/equations.h"
#include "effects/ambidecode/phased/phased_stages.h"
#include "filters/crossover.h"
#include "filters/quadrature_network.h"

namespace soundstage {
namespace {

using S = AmbidecodeSettings;

// The signals on the way: AmbiX, and then the same with a lead of 90 degrees.
constexpr std::size_t kW = 0;
constexpr std::size_t kY = 1;
constexpr std::size_t kZ = 2;
constexpr std::size_t kX = 3;
constexpr std::size_t kLeadingW = 4;
constexpr std::size_t kLeadingY = 5;
constexpr std::size_t kLeadingX = 7;
constexpr std::size_t kField = 4;
// After the bias: AmbiX, and then what is added to Y and to X through a shelf of its own.
constexpr std::size_t kBiasOnY = 4;
constexpr std::size_t kBiasOnX = 5;
constexpr std::size_t kBiased = 6;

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

/// What a PhasedDecoder plays.
struct Decode {
  Matrix gains;          ///< To AmbiX, in QuadratureNetwork's real form.
  double missing = 0;    ///< Of the third channel, 0 to 1.
  bool shelved = false;  ///< With nothing missing, the shelves have only their phase.
};

Decode decode_of(const S& settings, std::size_t channels, double third) {
  const auto equations =
      settings.format == FieldInput::kUhj ? phased::uhj_decoder : phased::umx_decoder;
  const double missing = channels == 2 ? 1 : 1 - third;
  return {with_less_third(equations(channels), equations(2), missing), missing, missing > 0};
}

/// Directional bias adds W, shifted by 90 degrees, to the velocity across the favoured direction.
/// That moves no image, but changes where the phasiness falls.
class PhasedDecoder final : public FieldStage {
 public:
  PhasedDecoder(const S& settings, const Decode& decode, int rate, const ControlClock& clock)
      : period_(clock.period()),
        missing_(decode.missing),
        shelved_(decode.shelved),
        bias_(settings.bias),
        amount_(clock.seconds()),
        azimuth_(clock.seconds(), 0.015),
        trackers_{PhasinessTracker(kY, clock), PhasinessTracker(kX, clock)},
        network_(decode.gains.columns() / 2, rate),
        decoder_(2 * kField, decode.gains.columns()) {
    // Four whole channels have no weak one to measure.
    if (bias_ == Bias::kAdaptive && decode.gains.columns() / 2 == 4 && missing_ == 0)
      bias_ = Bias::kOff;
    const std::size_t leading = bias_ == Bias::kThreeChannel ? kField : 1;
    Matrix gains = Matrix::identity(2 * kField, kField) * decode.gains;
    gains.place(Matrix::identity(leading, kField) * phased::leading(decode.gains), kLeadingW, 0);
    decoder_.jump_to(gains);
    if (!shelved_) return;
    if (settings.format == FieldInput::kUhj) {
      tune_shelves(settings, phased::kUhjShelves,
                   mean_powers(phased::uhj_decoder(2), phased::uhj_encoder(2)), rate);
    } else {
      tune_shelves(settings, phased::kUmxShelves,
                   mean_powers(phased::umx_decoder(2), phased::umx_encoder(2)), rate);
    }
  }

  void aim(const S& settings) noexcept override {
    // A whole third channel leaves no phasiness for the forward bias to move.
    const double share = bias_ == Bias::kForward ? missing_ : bias_ == Bias::kThreeChannel ? 1 : 0;
    amount_.aim(share * settings.bias_amount);
    azimuth_.aim(azimuth_.value() +
                 std::remainder(settings.bias_azimuth_degrees - azimuth_.value(), 360));
  }

  void restart() noexcept override {
    settle_all(amount_, azimuth_);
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
    const bool moving = step_all(amount_, azimuth_) || adaptive;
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
    if (shelved_) shelves_.process(biased, biased);
    copy(biased.select(0, kField), out);
    kernels::accumulate(biased[kBiasOnY], {1}, out[kY], in.frames());
    kernels::accumulate(biased[kBiasOnX], {1}, out[kX], in.frames());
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
    for (const std::size_t bias : {kBiasOnY, kBiasOnX})
      shelves_.set(bias, {shelf(&phased::Shelves::bias)});
  }

  /// Claims 1 and 8. With three channels (claims 5 and 6), the velocity along the favoured
  /// direction is taken off W first, so that a source there gets no bias.
  void follow(std::size_t frames) {
    const double cosine = std::cos(radians(azimuth_.value()));
    const double sine = std::sin(radians(azimuth_.value()));
    const double whole = bias_ == Bias::kThreeChannel ? 1 - missing_ : 0;
    for (const auto& [row, across] : {std::pair{kBiasOnY, cosine}, {kBiasOnX, -sine}}) {
      const double gain = -amount_.value() / 2 * across;
      bias_gains_(row, kLeadingW) = gain;
      bias_gains_(row, kLeadingX) = -gain * whole * cosine;
      bias_gains_(row, kLeadingY) = -gain * whole * sine;
    }
    biaser_.glide_to(bias_gains_, frames);
  }

  std::size_t period_;
  double missing_;
  bool shelved_;
  Bias bias_;
  Smoother amount_;
  Smoother azimuth_;
  std::array<PhasinessTracker, 2> trackers_;
  QuadratureNetwork network_;
  MatrixMixer decoder_;
  AudioBuffer decoded_{2 * kField, kBlockFrames};
  Matrix bias_gains_ = Matrix::identity(kBiased, kField) * Matrix::identity(kField, 2 * kField);
  MatrixMixer biaser_{kBiased, 2 * kField};
  AudioBuffer biased_{kBiased, kBlockFrames};
  FilterBank shelves_{kBiased, 1};
};

/// For a third channel that has no treble: the patent's t, varying with frequency. A crossover
/// joins two decoders, whose shelves keep them in phase.
class TwoBandDecoder final : public FieldStage {
 public:
  TwoBandDecoder(const S& settings, const Decode& bass, const Decode& treble, int rate,
                 const ControlClock& clock)
      : bass_(settings, {bass.gains, bass.missing, true}, rate, clock),
        treble_(settings, treble, rate, clock),
        crossover_(bass_to_treble(), rate) {
    crossover_.tune(settings.third_cutoff_hertz);
  }

  void aim(const S& settings) noexcept override {
    bass_.aim(settings);
    treble_.aim(settings);
  }

  void restart() noexcept override {
    bass_.restart();
    treble_.restart();
    crossover_.reset();
  }

  bool tick() noexcept override {
    const bool moving = bass_.tick();
    return treble_.tick() || moving;
  }

  void process(Input in, Output out) noexcept override {
    const Output fields = fields_.view(in.frames());
    treble_.process(in, fields.select(0, kField));
    bass_.process(in, fields.select(kField, kField));
    crossover_.process(fields, fields);
    copy(fields.select(0, kField), out);
  }

 private:
  /// The first field takes its low band from the second.
  static Matrix bass_to_treble() {
    Matrix gains(2 * kField, 2 * kField);
    gains.place(Matrix::identity(kField), 0, kField);
    return gains;
  }

  PhasedDecoder bass_;
  PhasedDecoder treble_;
  Crossover crossover_;
  AudioBuffer fields_{2 * kField, kBlockFrames};
};

}  // namespace

std::unique_ptr<FieldStage> make_phased_decoder(const S& settings, std::size_t channels, int rate,
                                                const ControlClock& clock) {
  const Decode decode = decode_of(settings, channels, settings.third_channel);
  if (settings.third_cutoff_hertz == 0 || decode.missing == 1)
    return std::make_unique<PhasedDecoder>(settings, decode, rate, clock);
  return std::make_unique<TwoBandDecoder>(settings, decode, decode_of(settings, channels, 0), rate,
                                          clock);
}

std::unique_ptr<FieldStage> make_biased_field(const S& settings, const Matrix& to_ambix, int rate,
                                              const ControlClock& clock) {
  const std::size_t channels = to_ambix.columns();
  return std::make_unique<PhasedDecoder>(
      settings, Decode{to_ambix * Matrix::identity(channels, 2 * channels)}, rate, clock);
}

}  // namespace soundstage
