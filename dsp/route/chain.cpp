#include <soundstage/audio_buffer.h>
#include <soundstage/chain.h>

#include "core/clocked_effect.h"
#include "core/data_sender.h"
#include "core/glide.h"
#include "core/history.h"
#include "core/limiter.h"
#include "core/matrix_mixer.h"
#include "core/sample_guard.h"
#include "core/smoother.h"
#include "design/routing.h"
#include "design/settings_table.h"
#include "route/speaker_correction.h"

namespace soundstage {
namespace {

/// The limiter follows its settings in a step at each peak, so they move more slowly than a gain.
constexpr double kLimiterGlideSeconds = 0.02;

/// The output's channels, less one that is data.
Layout sound_of(const Processor& effect, const Layout& output) {
  const auto* const sender = dynamic_cast<const DataSender*>(&effect);
  if (sender == nullptr || !sender->sends_data()) return output;
  return Layout::unpositioned(output.size() - 1);
}

class EffectChain final : public ClockedEffect<ChainSettings, Chain> {
 public:
  EffectChain(std::unique_ptr<Processor> effect, const ChainSettings& settings,
              const Format& format, const Layout& sound)
      : ClockedEffect(format.rate),
        effect_(std::move(effect)),
        sound_channels_(sound.size()),
        guard_(format.input.size()),
        plain_delay_(format.input.size(), effect_->latency()),
        plain_route_(route(format.input, format.output)),
        plain_(format.output.size(), kBlockFrames),
        speakers_(settings, sound, format.rate),
        limiter_(sound.size(), format.rate),
        data_delay_(format.output.size() - sound.size(), limiter_.latency()) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return effect_->latency() + limiter_.latency(); }
  std::uint64_t bad_samples() const noexcept override { return guard_.count(); }
  std::uint64_t limited_frames() const noexcept override { return limiter_.limited_frames(); }

 private:
  void aim(const ChainSettings& settings) noexcept override {
    gain_.aim(amplitude_from_db(settings.gain_db));
    bypass_.aim(settings.bypass ? 1 : 0);
    virtual_bass_.aim(settings.virtual_bass);
    ceiling_db_.aim(settings.ceiling_db);
    true_peak_.aim(settings.true_peak ? 1 : 0);
    limiter_.set_enabled(settings.limit);
  }

  void restart() noexcept override {
    settle_all(gain_, bypass_, virtual_bass_, ceiling_db_, true_peak_);
    gain_glide_.jump_to(gain_.value());
    bypass_glide_.jump_to(bypass_.value());
    speakers_.virtual_bass().jump_to(virtual_bass_.value());
    effect_->reset();
    plain_delay_.reset();
    speakers_.reset();
    steer_limiter();
    limiter_.reset();
    data_delay_.reset();
  }

  bool tick() noexcept override {
    const bool moving = step_all(gain_, bypass_, virtual_bass_);
    gain_glide_.glide_to(gain_.value(), clock().period());
    bypass_glide_.glide_to(bypass_.value(), clock().period());
    speakers_.virtual_bass().glide_to(virtual_bass_.value(), clock().period());
    const bool limiter_moving = step_all(ceiling_db_, true_peak_);
    if (limiter_moving) steer_limiter();
    if (moving || limiter_moving) limiter_.let_go();
    return moving || limiter_moving;
  }

  void steer_limiter() {
    limiter_.set_ceiling(static_cast<float>(amplitude_from_db(ceiling_db_.value())));
    limiter_.set_true_peak(true_peak_.value());
  }

  void render(Input raw, Output out) noexcept override {
    const Input in = guard_.clean(raw);
    effect_->process(in, out);  // also in bypass, so that it is warm when it comes back
    const Output sound = out.select(0, sound_channels_);
    const Output data = out.select(sound_channels_, out.channels() - sound_channels_);
    apply_gain(sound);
    apply_bypass(in, out);
    speakers_.process(sound);
    limiter_.process(sound);
    if (data.channels() != 0) copy(data_delay_.process(data), data);
  }

  void apply_gain(Output out) {
    if (gain_glide_.rests_at(1)) return;
    const Line gain = gain_glide_.advance(out.frames());
    for (std::size_t c = 0; c < out.channels(); ++c) {
      kernels::scale(out[c], gain, out[c], out.frames());
    }
  }

  void apply_bypass(Input in, Output out) {
    if (bypass_glide_.rests_at(0)) return plain_delay_.skip(in);
    const Input delayed = plain_delay_.process(in);
    if (bypass_glide_.rests_at(1)) return plain_route_.process(delayed, out);
    plain_route_.process(delayed, plain_.view(out.frames()));
    const Line mix = bypass_glide_.advance(out.frames());
    for (std::size_t c = 0; c < out.channels(); ++c) {
      kernels::crossfade(out[c], plain_[c], mix, out[c], out.frames());
    }
  }

  std::unique_ptr<Processor> effect_;
  std::size_t sound_channels_;
  SampleGuard guard_;
  Smoother gain_{clock().seconds()};
  Glide gain_glide_;
  Smoother bypass_{clock().seconds()};
  Glide bypass_glide_;
  Delay plain_delay_;
  MatrixMixer plain_route_;
  AudioBuffer plain_;
  Smoother virtual_bass_{clock().seconds()};
  SpeakerCorrection speakers_;
  Smoother ceiling_db_{clock().seconds(), kLimiterGlideSeconds};
  Smoother true_peak_{clock().seconds(), kLimiterGlideSeconds};
  Limiter limiter_;
  Delay data_delay_;
};

}  // namespace

std::unique_ptr<Chain> make_chain(std::unique_ptr<Processor> effect, const ChainSettings& settings,
                                  const Format& format) {
  require_valid(format);
  require_in_ranges(settings);
  require_in_range("virtual-bass", settings.virtual_bass, ChainSettings::kVirtualBass);
  const Layout sound = sound_of(*effect, format.output);
  return std::make_unique<EffectChain>(std::move(effect), settings, format, sound);
}

}  // namespace soundstage
