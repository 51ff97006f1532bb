#include <soundstage/ambidecode.h>
#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <array>

#include "core/clocked_effect.h"
#include "core/distance_compensator.h"
#include "core/fixed_mix.h"
#include "design/routing.h"
#include "design/settings_table.h"
#include "effects/ambidecode/field_renderer.h"
#include "effects/ambidecode/parametric/parametric_renderer.h"
#include "effects/ambidecode/scene.h"
#include "effects/ambidecode/virtual_speakers.h"
#include "files/decoder_file.h"
#include "space/field_format.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

using S = AmbidecodeSettings;

constexpr double kTickSeconds = 0.002;
/// Of a field that is made here, with no order to keep: the highest that FuMa and most tools take.
constexpr int kUsualOrder = 3;
constexpr int kMaxFumaOrder = 3;

class Ambidecode final : public ClockedEffect<S> {
 public:
  Ambidecode(const S& settings, const Format& format, const FieldSource& source)
      : ClockedEffect(format.rate, kTickSeconds),
        field_channels_(source.channels),
        renderer_(is_sharpened(settings, source)
                      ? open_parametric_renderer(settings, source, format, clock())
                      : open_field_renderer(settings, source, format, clock())),
        ahead_{source.open(settings, format.rate, clock()), make_rotator(source.order, clock()),
               make_dominance(source.order, clock())},
        fields_{{{channels_of_order(source.order), kBlockFrames},
                 {channels_of_order(source.order), kBlockFrames}}},
        head_locked_(format.input.size() > field_channels_),
        pair_joins_field_(renderer_.head_locked.rows() == 0),
        pair_delay_(2, pair_joins_field_ ? 0 : latency()),
        pair_mixer_(pair_joins_field_
                        ? encoding(source.order, {Vector3::toward(90), Vector3::toward(-90)})
                        : renderer_.head_locked),
        pair_(pair_joins_field_ ? channels_of_order(source.order) : format.output.size(),
              head_locked_ ? kBlockFrames : 0),
        distances_(renderer_.distances, format.rate) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return renderer_.stage->latency(); }

 private:
  void aim(const S& settings) noexcept override {
    for (const auto& stage : ahead_) stage->aim(settings);
    renderer_.stage->aim(settings);
  }

  void restart() noexcept override {
    for (const auto& stage : ahead_) stage->restart();
    renderer_.stage->restart();
    pair_delay_.reset();
    distances_.reset();
  }

  bool tick() noexcept override {
    bool moving = renderer_.stage->tick();
    for (const auto& stage : ahead_) moving |= stage->tick();
    return moving;
  }

  void render(Input in, Output out) noexcept override {
    const std::size_t frames = in.frames();
    Input field = in.select(0, field_channels_);
    std::size_t turn = 0;
    for (const auto& stage : ahead_) {
      if (stage->is_idle()) continue;
      const Output next = fields_[turn++ % 2].view(frames);
      stage->process(field, next);
      field = next;
    }
    if (head_locked_) {
      pair_mixer_.process(pair_delay_.process(in.select(field_channels_, 2)), pair_.view(frames));
    }
    if (head_locked_ && pair_joins_field_) {
      add(field, pair_.view(frames));
      field = pair_.view(frames);
    }
    renderer_.stage->process(field, out);
    if (head_locked_ && !pair_joins_field_) add(pair_.view(frames), out);
    distances_.process(out);
  }

  std::size_t field_channels_;
  FieldRenderer renderer_;
  std::array<std::unique_ptr<FieldStage>, 3> ahead_;  // of the renderer, in order
  std::array<AudioBuffer, 2> fields_;
  bool head_locked_;
  bool pair_joins_field_;
  Delay pair_delay_;
  MatrixMixer pair_mixer_;
  AudioBuffer pair_;
  DistanceCompensator distances_;
};

void require_usable(const S& settings) {
  require_in_ranges(settings);
  if (!settings.sofa.empty() && !is_for_ears(settings.output))
    refuse("sofa needs output=binaural or output=transaural");
  if (!settings.hesuvi.empty() && !is_for_ears(settings.output))
    refuse("hesuvi needs output=binaural or output=transaural");
  if (!settings.config.empty() && settings.output != FieldOutput::kSpeakers)
    refuse("config needs output=speakers");
}

Layout usual_field(const S& settings, const std::optional<FieldSource>& source,
                   const Layout& input) {
  require_in_range("order", settings.order, S::kOrder);
  const int own = source && !is_sharpened(settings, *source) ? source->order : kUsualOrder;
  const int order = settings.order == 0 ? own : settings.order;
  if (settings.output == FieldOutput::kAmbix) {
    const std::size_t head_locked = source ? input.size() - source->channels : 0;
    return Layout::unpositioned(channels_of_order(order) + head_locked, Content::kAmbix);
  }
  if (settings.order > kMaxFumaOrder)
    refuse("FuMa ends at third order, so order=", settings.order, " needs output=ambix");
  return Layout::unpositioned(channels_of_order(std::min(order, kMaxFumaOrder)), Content::kFuma);
}

/// The highest order that an encoded output has room for.
int order_held(FieldOutput output, std::size_t channels) {
  if (output == FieldOutput::kFuma) return FieldFormat::fuma(channels).order();
  if (output != FieldOutput::kAmbix) return 1;
  const std::optional<int> with_pair = FieldFormat::full_order(channels - 2);
  return with_pair ? *with_pair : FieldFormat::ambix(channels).order();
}

std::unique_ptr<Effect<S>> pass_feeds(const S& settings, const Format& format) {
  // A broken file is reported now, not when a sound field first comes along.
  if (!settings.config.empty()) DecoderFile::read(settings.config);
  require_routable(format.input, format.output);
  return std::make_unique<FixedMix<S>>(route(format.input, format.output), format.rate);
}

}  // namespace

Intake intake_of(const S& settings) {
  switch (settings.format) {
    case FieldInput::kAuto:
      return {Intake::Takes::kField};
    case FieldInput::kAmbix:
    case FieldInput::kN3d:
      return {Intake::Takes::kField, Content::kAmbix};
    case FieldInput::kFuma:
      return {Intake::Takes::kField, Content::kFuma};
    default:
      return {Intake::Takes::kByIndex};
  }
}

Layout ambidecode_output(const S& settings, const Layout& stated) {
  const Layout input = read_channels(stated, intake_of(settings));
  const std::optional<FieldSource> source = FieldSource::find(settings, input);
  if (is_field(settings.output)) return usual_field(settings, source, input);
  if (settings.output != FieldOutput::kSpeakers) return Layout::named("stereo");
  if (!source) return stated;
  if (!settings.config.empty()) return DecoderFile::read(settings.config).usual_output();
  return Layout::named(settings.weighting == Weighting::kPanningLaw ? "3.0" : "stereo");
}

std::unique_ptr<Effect<S>> make_ambidecode(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(settings)).format;
  require_usable(settings);
  if (const std::optional<FieldSource> source = FieldSource::find(settings, format.input)) {
    return std::make_unique<Ambidecode>(settings, format, *source);
  }
  if (settings.output == FieldOutput::kSpeakers) return pass_feeds(settings, format);
  if (is_for_ears(settings.output)) return make_virtual_speakers(settings, format);
  return std::make_unique<Ambidecode>(
      settings, format,
      FieldSource::of_feeds(format.input, order_held(settings.output, format.output.size())));
}

}  // namespace soundstage
