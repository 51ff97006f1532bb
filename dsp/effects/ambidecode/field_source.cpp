#include "effects/ambidecode/field_source.h"

#include "design/validation.h"
#include "effects/ambidecode/phased/phased_stages.h"
#include "space/field_format.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

/// Nothing for the formats that carry direction in phase.
std::optional<FieldFormat> convention(FieldInput format, std::size_t channels) {
  if (format == FieldInput::kAmbix) return FieldFormat::ambix(channels);
  if (format == FieldInput::kN3d) return FieldFormat::n3d(channels);
  if (format == FieldInput::kFuma) return FieldFormat::fuma(channels);
  return std::nullopt;
}

/// An LFE has no direction, so it goes into W alone.
Matrix feed_encoder(const Layout& feeds, int order) {
  Matrix gains(channels_of_order(order), feeds.size());
  for (std::size_t c = 0; c < feeds.size(); ++c) {
    const Vector3 place = direction_of(feeds[c]);
    gains.place(encoding(feeds[c].is_lfe() ? 0 : order, {place}), 0, c);
  }
  return gains;
}

}  // namespace

std::optional<FieldSource> FieldSource::find(const AmbidecodeSettings& settings,
                                             const Layout& input) {
  FieldInput format = settings.format;
  if (format == FieldInput::kAuto) {
    if (!input.is_field()) return std::nullopt;
    format = input.content() == Content::kFuma ? FieldInput::kFuma : FieldInput::kAmbix;
  }
  const bool head_locked =
      format <= FieldInput::kN3d && input.size() > 2 && FieldFormat::full_order(input.size() - 2);
  const std::size_t channels = input.size() - (head_locked ? 2 : 0);
  const bool biased = settings.bias == Bias::kThreeChannel;
  if (const std::optional<FieldFormat> known = convention(format, channels)) {
    if (biased && known->order() != 1)
      refuse("bias=three-channel needs a sound field of first order, not of order ",
             known->order());
    return FieldSource{.channels = channels,
                       .order = known->order(),
                       .complete_order = known->complete_order(),
                       .phasey = biased,
                       .format = format};
  }
  return FieldSource{.channels = channels,
                     .order = 1,
                     .complete_order = channels == 4 ? 1 : 0,
                     .phasey = channels == 2 || biased || settings.third_channel < 1 ||
                               settings.third_cutoff_hertz > 0,
                     .format = format};
}

FieldSource FieldSource::of_feeds(const Layout& feeds, int order) {
  return {.channels = feeds.size(), .order = order, .complete_order = order, .feeds = feeds};
}

std::unique_ptr<FieldStage> FieldSource::open(const AmbidecodeSettings& settings, int rate,
                                              const ControlClock& clock) const {
  if (feeds.size() != 0) return std::make_unique<MatrixStage>(feed_encoder(feeds, order));
  if (const std::optional<FieldFormat> known = convention(format, channels)) {
    if (phasey) return make_biased_field(settings, known->to_ambix(order), rate, clock);
    return std::make_unique<MatrixStage>(known->to_ambix(order));
  }
  if (format == FieldInput::kSuperStereo) return make_super_stereo(channels, rate, clock);
  return make_phased_decoder(settings, channels, rate, clock);
}

}  // namespace soundstage
