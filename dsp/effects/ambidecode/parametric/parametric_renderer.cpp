#include "effects/ambidecode/parametric/parametric_renderer.h"

#include <optional>

#include "design/units.h"
#include "effects/ambidecode/parametric/spectral_filters.h"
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

constexpr std::size_t kFirstOrder = channels_of_order(1);

/// Which of `count` channels from `first` a stage reads, counted from there.
std::vector<std::size_t> channels_read(const FieldStage& stage, std::size_t first,
                                       std::size_t count) {
  std::vector<std::size_t> acns;
  for (std::size_t c = 0; c < count; ++c) {
    if (stage.reads(first + c)) acns.push_back(c);
  }
  return acns;
}

waves::Covariances covariances_for(const Stft& stft, int rate) {
  const double hop_seconds = static_cast<double>(stft.hop()) / rate;
  const auto rows = [&] { return AudioBuffer(waves::Covariances::kRows, stft.bins()); };
  return {rows(), rows(), rows(), static_cast<float>(approach(hop_seconds, kQuickSeconds)),
          static_cast<float>(approach(hop_seconds, kSlowSeconds))};
}

class ParametricRenderer final : public FieldStage {
 public:
  ParametricRenderer(FieldRenderer& linear, const FieldSource& source, int rate)
      : renderer_(std::move(linear.stage)),
        diffuse_acns_(channels_read(*renderer_, 0, kFirstOrder)),
        direct_acns_(
            channels_read(*renderer_, kFirstOrder, channels_of_order(source.direct_order))),
        stft_(RealFft::fast_size_near(kFrameSeconds * rate), kFirstOrder,
              linear.spectral ? 2 : diffuse_acns_.size() + direct_acns_.size()),
        field_(kFirstOrder, stft_.bins()),
        covariances_(covariances_for(stft_, rate)),
        signals_(source.phasey ? 1 : waves::kMostWaves, stft_.bins()),
        directions_(3 * signals_.size(), stft_.bins()),
        encoder_(direct_acns_, stft_.bins()),
        split_(linear.spectral ? 2 : kFirstOrder + channels_of_order(source.direct_order),
               silence_[0]) {
    for (std::size_t w = 0; w < signals_.size(); ++w) {
      waves_.push_back(
          {signals_[w], {directions_[3 * w], directions_[3 * w + 1], directions_[3 * w + 2]}});
    }
    for (const std::size_t c : diffuse_acns_) spectra_.push_back(field_[c]);
    for (std::size_t h = 0; h < direct_acns_.size(); ++h) spectra_.push_back(encoder_[h]);
    if (linear.spectral) {
      SpectralFilters& ears = filters_.emplace(*linear.spectral, spectra_, stft_.size());
      spectra_ = {ears[0], ears[1]};
      places_ = {0, 1};
    } else {
      places_ = diffuse_acns_;
      for (const std::size_t c : direct_acns_) places_.push_back(kFirstOrder + c);
    }
  }

  void aim(const S& settings) noexcept override { renderer_->aim(settings); }

  void restart() noexcept override {
    renderer_->restart();
    stft_.reset();
    covariances_.quick.clear();
    covariances_.slow.clear();
  }

  bool tick() noexcept override { return renderer_->tick(); }

  void process(Input in, Output out) noexcept override {
    for (std::size_t done = 0; done < in.frames();) {
      const std::size_t frames = std::min(in.frames() - done, stft_.room());
      const Input made = stft_.step(in.slice(done, frames), [this] { split(); });
      for (std::size_t s = 0; s < places_.size(); ++s) split_[places_[s]] = made[s];
      renderer_->process({split_.data(), split_.size(), frames}, out.slice(done, frames));
      done += frames;
    }
  }

  std::size_t latency() const noexcept override { return stft_.size() + renderer_->latency(); }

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
    if (filters_) filters_->apply();
    for (std::size_t s = 0; s < spectra_.size(); ++s) stft_.synthesise(s, spectra_[s]);
  }

  std::unique_ptr<FieldStage> renderer_;
  std::vector<std::size_t> diffuse_acns_;
  std::vector<std::size_t> direct_acns_;
  Stft stft_;
  Spectra field_;
  waves::Covariances covariances_;
  Spectra signals_;
  AudioBuffer directions_;
  std::vector<waves::Wave> waves_;
  WaveEncoder encoder_;
  std::optional<SpectralFilters> filters_;
  AudioBuffer silence_{1, kBlockFrames};
  std::vector<const float*> split_;  // of which those that the renderer does not read stay silent
  std::vector<std::size_t> places_;  // of the others
  std::vector<Spectrum> spectra_;    // and what each is made from
};

/// A sound field takes every order that it has room for, and a file's decoder has its own.
int direct_order(const S& settings) {
  if (is_field(settings.output)) return kMaxOrder;
  if (settings.config.empty()) return kDirectOrder;
  const std::size_t harmonics = DecoderFile::read(settings.config).high.columns();
  return harmonics == 0 ? kDirectOrder : std::max(order_of_channel(harmonics - 1), 1);
}

}  // namespace

bool is_sharpened(const S& settings, const FieldSource& source) {
  return settings.method == DecodeMethod::kParametric && source.order == 1 &&
         source.feeds.size() == 0 && settings.output != FieldOutput::kUhj &&
         settings.output != FieldOutput::kUmx;
}

FieldRenderer open_parametric_renderer(const S& settings, const FieldSource& source,
                                       const Format& format, const ControlClock& clock) {
  FieldSource split = source;
  split.direct_order = direct_order(settings);
  FieldRenderer renderer = open_field_renderer(settings, split, format, clock);
  renderer.stage = std::make_unique<ParametricRenderer>(renderer, split, format.rate);
  return renderer;
}

}  // namespace soundstage
