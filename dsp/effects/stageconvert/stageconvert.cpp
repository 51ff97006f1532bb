#include <soundstage/stageconvert.h>

#include "core/fixed_mix.h"
#include "design/routing.h"
#include "design/validation.h"
#include "effects/stageconvert/formats.h"
#include "effects/stageconvert/port.h"
#include "effects/stageconvert/shelves.h"
#include "space/widening.h"

namespace soundstage {
namespace {

using Settings = StageConvertSettings;

bool is_automatic(const Settings& settings) {
  return settings.from == StageFormat::kAuto && settings.to == StageFormat::kAuto;
}

/// Whether neither the settings nor the layouts call for a format.
bool passes_through(const Settings& settings, const Format& format) {
  if (!is_automatic(settings)) return false;
  if (!format.input.has_places() || !format.output.has_places()) {
    return format.input.size() == format.output.size();
  }
  return !format_of(format.input) && !format_of(format.output);
}

/// Whether the source's feeds are already for the target's front loudspeakers.
bool same_front(const Stage& source, const Stage& target) {
  return entry_for(source.format).mask != 0 &&
         front_count(source.format) == front_count(target.format);
}

}  // namespace

Intake intake_of(const Settings& settings) {
  if (settings.from != StageFormat::kAuto) return {Intake::Takes::kByIndex};
  return {is_automatic(settings) ? Intake::Takes::kAlike : Intake::Takes::kFeeds};
}

Layout stageconvert_output(const Settings& settings, const Layout& input) {
  if (is_automatic(settings)) return input;
  const Port source = input_port(settings.from, read_channels(input, intake_of(settings)));
  const StageFormat to =
      settings.to == StageFormat::kAuto ? fewest_loudspeakers_for(source.stage) : settings.to;
  return layout_for(to, !source.lfe.empty());
}

std::unique_ptr<Effect<Settings>> make_stageconvert(const Settings& settings,
                                                    const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(settings)).format;
  if (passes_through(settings, format)) {
    return std::make_unique<FixedMix<Settings>>(route_widening(format.input, format.output),
                                                format.rate);
  }
  Port source = input_port(settings.from, format.input);
  Port target = output_port(settings.to, format.output);
  source.stage.depleted = target.stage.depleted = settings.depleted;
  if (same_front(source.stage, target.stage)) target.stage.azimuths_degrees.clear();

  const Matrix encode = encoding(source.stage) * source.gains;
  const Matrix decode = target.gains * decoding(target.stage);
  Matrix gains = decode * encode;
  route_lfes(source.lfe, target.lfe, gains);

  if (const std::optional<Shelf> shelf = shelf_between(source.stage, target.stage)) {
    return make_shelf_mix(
        settings, format.rate, gains,
        {shelf->engaged, shelf->signals * encode, decode * shelf->below, decode * shelf->above});
  }
  return std::make_unique<FixedMix<Settings>>(gains, format.rate);
}

}  // namespace soundstage
