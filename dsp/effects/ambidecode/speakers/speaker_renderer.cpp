#include "effects/ambidecode/speakers/speaker_renderer.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/smoother.h"
#include "design/linear_algebra.h"
#include "filters/filter_bank.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

/// The distance at which the loudspeakers' wavefronts have their mean curvature; 0 if unknown.
double mean_distance_metres(const Layout& speakers) {
  double curvature = 0;
  double count = 0;
  for (const Loudspeaker& each : speakers) {
    if (each.is_lfe() || each.distance_metres <= 0) continue;
    curvature += 1 / each.distance_metres;
    count += 1;
  }
  return count > 0 ? count / curvature : 0;
}

/// Divides each order by its reverse Bessel polynomial in c / (s r): a high-pass of that order.
FilterBank near_field_filters(const BandDecoder& decoder, double metres, int rate) {
  const std::size_t channels = decoder.high.columns();
  const std::size_t second = decoder.second_field;
  const int top = order_of_channel(channels - second - 1);
  FilterBank filters(channels, (top + 1) / 2);
  for (int n = 1; n <= top; ++n) {
    std::vector<double> bessel(n + 1, 1);
    for (int k = 1; k <= n; ++k)
      bessel[n - k] = bessel[n - k + 1] * (n + k) * (n - k + 1) / (2 * k);
    std::size_t index = 0;
    for (const std::complex<double> root : polynomial_roots(bessel)) {
      if (root.imag() < -1e-6) continue;
      const double corner =
          Section::warp(std::abs(root) * kSpeedOfSound / (2 * kPi * metres), rate);
      const Section section = root.imag() < 1e-6
                                  ? Section::first_order_highpass(corner)
                                  : Section::highpass(corner, -2 * root.real() / std::abs(root));
      for (std::size_t c = 0; c < channels; ++c) {
        if (order_of_channel(c < second ? c : c - second) == n) filters.set(c, index, section);
      }
      ++index;
    }
  }
  return filters;
}

/// Both decoders, one above the other.
Matrix stacked(const BandDecoder& decoder) {
  if (decoder.low == decoder.high) return decoder.high;
  Matrix both(2 * decoder.low.rows(), decoder.low.columns());
  both.place(decoder.low, 0, 0);
  both.place(decoder.high, decoder.low.rows(), 0);
  return both;
}

/// The crossover comes after the matrices, as there are usually fewer loudspeakers than harmonics.
class SpeakerRenderer final : public FieldStage {
 public:
  SpeakerRenderer(const BandDecoder& decoder, double metres, int rate, const ControlClock& clock)
      : rate_(rate),
        fixed_crossover_hertz_(decoder.crossover_hertz),
        log_crossover_(clock.seconds(), kCornerGlideSeconds),
        used_(inputs_in_use(stacked(decoder))),
        mixer_(stacked(decoder)) {
    if (metres > 0) {
      near_field_ = near_field_filters(decoder, metres, rate);
      compensated_ = AudioBuffer(decoder.high.columns(), kBlockFrames);
    }
    if (decoder.low != decoder.high) {
      bands_ = AudioBuffer(2 * decoder.high.rows(), kBlockFrames);
      crossover_.emplace(bands_.channels(), 1);
    }
  }

  void aim(const AmbidecodeSettings& settings) noexcept override {
    log_crossover_.aim(
        std::log(fixed_crossover_hertz_ > 0 ? fixed_crossover_hertz_ : settings.crossover_hertz));
  }

  void restart() noexcept override {
    log_crossover_.settle();
    tune();
    if (crossover_) crossover_->reset();
    if (near_field_) near_field_->reset();
  }

  bool tick() noexcept override {
    const bool moving = log_crossover_.step();
    if (moving) tune();
    return moving;
  }

  bool reads(std::size_t channel) const override { return used_[channel]; }

  void process(Input in, Output out) noexcept override {
    const std::size_t frames = in.frames();
    if (near_field_) near_field_->process(in, compensated_.view(frames));
    const Input field = near_field_ ? compensated_.view(frames) : in;
    if (!crossover_) return mixer_.process(field, out);
    const Output bands = bands_.view(frames);
    mixer_.process(field, bands);
    crossover_->process(bands, bands);
    for (std::size_t c = 0; c < out.channels(); ++c) {
      kernels::weighted_sum(std::array<Term, 2>{{{bands[c], 1}, {bands[out.channels() + c], -1}}},
                            out[c], frames);
    }
  }

 private:
  /// Second-order Linkwitz-Riley: the low-pass and the inverted high-pass have the same phase.
  void tune() {
    const double corner = Section::warp(std::exp(log_crossover_.value()), rate_);
    const std::size_t speakers = bands_.channels() / 2;
    for (std::size_t c = 0; c < speakers; ++c) {
      crossover_->set(c, {Section::lowpass(corner, Section::kDoublePole)});
      crossover_->set(speakers + c, {Section::highpass(corner, Section::kDoublePole)});
    }
  }

  int rate_;
  double fixed_crossover_hertz_;
  Smoother log_crossover_;
  std::optional<FilterBank> near_field_;
  AudioBuffer compensated_;
  std::vector<bool> used_;
  MatrixMixer mixer_;
  std::optional<FilterBank> crossover_;
  AudioBuffer bands_;
};

/// A renderer to each row, as each filters the field in its own way.
class RowRenderers final : public FieldStage {
 public:
  RowRenderers(const BandDecoder& decoder, const Layout& speakers, int rate,
               const ControlClock& clock) {
    for (std::size_t c = 0; c < speakers.size(); ++c) {
      Matrix row(1, speakers.size());
      row(0, c) = 1;
      rows_.push_back(std::make_unique<SpeakerRenderer>(
          BandDecoder{row * decoder.low, row * decoder.high, decoder.crossover_hertz,
                      decoder.second_field},
          speakers[c].distance_metres, rate, clock));
    }
  }

  void aim(const AmbidecodeSettings& settings) noexcept override {
    for (const auto& row : rows_) row->aim(settings);
  }

  void restart() noexcept override {
    for (const auto& row : rows_) row->restart();
  }

  bool tick() noexcept override {
    bool moving = false;
    for (const auto& row : rows_) moving |= row->tick();
    return moving;
  }

  void process(Input in, Output out) noexcept override {
    for (std::size_t c = 0; c < rows_.size(); ++c) rows_[c]->process(in, out.select(c, 1));
  }

 private:
  std::vector<std::unique_ptr<SpeakerRenderer>> rows_;
};

}  // namespace

std::unique_ptr<FieldStage> make_speaker_renderer(const BandDecoder& decoder,
                                                  const Layout& speakers, bool near_field, int rate,
                                                  const ControlClock& clock) {
  return std::make_unique<SpeakerRenderer>(decoder, near_field ? mean_distance_metres(speakers) : 0,
                                           rate, clock);
}

std::unique_ptr<FieldStage> make_renderer_for_each_distance(const BandDecoder& decoder,
                                                            const Layout& speakers, int rate,
                                                            const ControlClock& clock) {
  const double mean = mean_distance_metres(speakers);
  const bool alike = std::all_of(speakers.begin(), speakers.end(), [mean](const Loudspeaker& each) {
    return each.is_lfe() || std::abs(each.distance_metres - mean) < 1e-6;
  });
  if (alike) return make_speaker_renderer(decoder, speakers, true, rate, clock);
  return std::make_unique<RowRenderers>(decoder, speakers, rate, clock);
}

}  // namespace soundstage
