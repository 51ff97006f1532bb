#include "effects/ambidecode/parametric/parametric_renderer.h"

#include "core/smoother.h"
#include "effects/ambidecode/parametric/wave_encoder.h"
#include "files/decoder_file.h"
#include "filters/stft.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

using S = AmbidecodeSettings;

constexpr double kFrameSeconds = 0.021;
/// The strongest wave changes from one syllable to the next.
constexpr double kQuickSeconds = 0.012;
/// Telling two waves from a diffuse field takes more evidence.
constexpr double kSlowSeconds = 0.04;
/// Of the decoders that are designed for direct sound. An estimated direction wavers, so it takes
/// this order to be as sharp as a true third.
constexpr int kDirectOrder = 5;

/// A renderer, with the field that it is to play.
struct Branch {
  Branch(std::unique_ptr<FieldStage> renderer, int order)
      : stage(std::move(renderer)), field(channels_of_order(order), kBlockFrames) {
    for (std::size_t c = 0; c < field.channels(); ++c) {
      if (stage->reads(c)) acns.push_back(c);
    }
  }

  std::unique_ptr<FieldStage> stage;
  AudioBuffer field;
  std::vector<std::size_t> acns;  ///< The channels that it reads; the others stay silent.
};

waves::Covariances covariances_for(const Stft& stft, int rate) {
  const double hop_seconds = static_cast<double>(stft.hop()) / rate;
  const auto rows = [&] { return AudioBuffer(waves::Covariances::kRows, stft.bins()); };
  return {rows(), rows(), rows(), static_cast<float>(approach(hop_seconds, kQuickSeconds)),
          static_cast<float>(approach(hop_seconds, kSlowSeconds))};
}

class ParametricRenderer final : public FieldStage {
 public:
  /// The two renderers have the same latency and the same phase.
  ParametricRenderer(Branch diffuse, Branch direct, bool phased, const Format& format)
      : diffuse_(std::move(diffuse)),
        direct_(std::move(direct)),
        stft_(RealFft::fast_size_near(kFrameSeconds * format.rate), 4,
              diffuse_.acns.size() + direct_.acns.size()),
        field_(4, stft_.bins()),
        covariances_(covariances_for(stft_, format.rate)),
        signals_(phased ? 1 : waves::kMostWaves, stft_.bins()),
        directions_(3 * signals_.size(), stft_.bins()),
        encoder_(direct_.acns, stft_.bins()),
        rendered_(format.output.size(), kBlockFrames) {
    for (std::size_t w = 0; w < signals_.size(); ++w) {
      waves_.push_back(
          {signals_[w], {directions_[3 * w], directions_[3 * w + 1], directions_[3 * w + 2]}});
    }
    for (Branch* branch : {&diffuse_, &direct_}) {
      for (const std::size_t c : branch->acns) synthesised_.push_back(branch->field[c]);
    }
  }

  void aim(const S& settings) noexcept override {
    diffuse_.stage->aim(settings);
    direct_.stage->aim(settings);
  }

  void restart() noexcept override {
    diffuse_.stage->restart();
    direct_.stage->restart();
    stft_.reset();
    covariances_.quick.clear();
    covariances_.slow.clear();
  }

  bool tick() noexcept override {
    const bool moving = diffuse_.stage->tick();
    return direct_.stage->tick() || moving;
  }

  void process(Input in, Output out) noexcept override {
    const std::size_t frames = in.frames();
    stft_.process(in, {synthesised_.data(), synthesised_.size(), frames}, [this] { split(); });
    diffuse_.stage->process(diffuse_.field.view(frames), out);
    direct_.stage->process(direct_.field.view(frames), rendered_.view(frames));
    add(rendered_.view(frames), out);
  }

  std::size_t latency() const noexcept override { return stft_.size() + diffuse_.stage->latency(); }

 private:
  void split() {
    const waves::Field field{field_[0], field_[1], field_[2], field_[3]};
    for (std::size_t c = 0; c < field.size(); ++c) stft_.analyse(c, field[c]);
    if (waves_.size() == 1) {
      waves::take_phased_wave(field, covariances_, waves_[0]);
    } else {
      waves::take_plane_waves(field, covariances_, waves_);
    }
    encoder_.encode(waves_);
    std::size_t output = 0;
    for (const std::size_t c : diffuse_.acns) stft_.synthesise(output++, field[c]);
    for (std::size_t h = 0; h < direct_.acns.size(); ++h) stft_.synthesise(output++, encoder_[h]);
  }

  Branch diffuse_;
  Branch direct_;
  Stft stft_;
  Spectra field_;
  waves::Covariances covariances_;
  Spectra signals_;
  AudioBuffer directions_;
  std::vector<waves::Wave> waves_;
  WaveEncoder encoder_;
  std::vector<float*> synthesised_;  // where each output of the transform goes
  AudioBuffer rendered_;
};

/// A sound field or a file's decoder takes every order that it has room for.
int direct_order(const S& settings) {
  const bool given =
      is_field(settings.output) ||
      (!settings.config.empty() && DecoderFile::read(settings.config).high.rows() > 0);
  return given ? kMaxOrder : kDirectOrder;
}

}  // namespace

bool is_sharpened(const S& settings, const FieldSource& source) {
  return settings.method == DecodeMethod::kParametric && source.order == 1 &&
         source.feeds.size() == 0 && settings.output != FieldOutput::kUhj &&
         settings.output != FieldOutput::kUmx;
}

FieldRenderer open_parametric_renderer(const S& settings, const FieldSource& source,
                                       const Format& format, const ControlClock& clock) {
  FieldRenderer renderer = open_field_renderer(settings, source, format, clock);
  const int order = direct_order(settings);
  const FieldSource direct{channels_of_order(order), order, order};
  renderer.stage = std::make_unique<ParametricRenderer>(
      Branch(std::move(renderer.stage), 1),
      Branch(open_field_renderer(settings, direct, format, clock).stage, order), source.phasey,
      format);
  return renderer;
}

}  // namespace soundstage
