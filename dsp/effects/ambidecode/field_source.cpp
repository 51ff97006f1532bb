#include "effects/ambidecode/field_source.h"

#include "effects/ambidecode/phased/phased_stages.h"
#include "space/field_format.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

/// Nothing for the formats that carry direction in phase.
std::optional<FieldFormat> convention(FieldInput format, std::size_t channels) {
  if (format == FieldInput::kAuto || format == FieldInput::kAmbix)
    return FieldFormat::ambix(channels);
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
  const bool acn_order = settings.format <= FieldInput::kN3d;
  const bool head_locked =
      acn_order && input.size() > 2 && FieldFormat::full_order(input.size() - 2);
  const std::size_t channels = input.size() - (head_locked ? 2 : 0);
  const bool surround = input.size() == 6 && input.has_places();
  if (settings.format == FieldInput::kAuto && (surround || !FieldFormat::full_order(channels)))
    return std::nullopt;
  if (const std::optional<FieldFormat> format = convention(settings.format, channels)) {
    return FieldSource{channels, format->order(), format->complete_order()};
  }
  return FieldSource{channels, 1, channels == 4 ? 1 : 0,
                     channels == 2 || settings.third_channel < 1};
}

FieldSource FieldSource::of_feeds(const Layout& feeds, int order) {
  return {.channels = feeds.size(), .order = order, .complete_order = order, .feeds = feeds};
}

std::unique_ptr<FieldStage> FieldSource::open(const AmbidecodeSettings& settings, int rate,
                                              const ControlClock& clock) const {
  if (feeds.size() != 0) return std::make_unique<MatrixStage>(feed_encoder(feeds, order));
  if (const std::optional<FieldFormat> format = convention(settings.format, channels)) {
    return std::make_unique<MatrixStage>(format->to_ambix(order));
  }
  if (settings.format == FieldInput::kSuperStereo) return make_super_stereo(channels, rate, clock);
  return make_phased_decoder(settings, channels, rate, clock);
}

}  // namespace soundstage
