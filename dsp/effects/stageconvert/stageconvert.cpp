#include <soundstage/stageconvert.h>

#include <algorithm>

#include "core/fixed_mix.h"
#include "core/routing.h"
#include "core/validation.h"
#include "effects/stageconvert/formats.h"
#include "effects/stageconvert/port.h"
#include "effects/stageconvert/shelf_mix.h"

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

StageFormat fewest_loudspeakers_for(const Stage& stage) {
  const auto table = format_table();
  return std::find_if(
             table.begin(), table.end(),
             [&stage](const FormatEntry& entry) { return holds(Stage(entry.format), stage); })
      ->format;
}

/// The column that picks one common signal.
Matrix only(std::size_t signal) {
  Matrix column(common::kCount, 1);
  column(signal, 0) = 1;
  return column;
}

}  // namespace

Layout stageconvert_output(const Settings& settings, const Layout& input) {
  if (is_automatic(settings)) return input;
  const Port source = input_port(settings.from, input);
  const StageFormat to =
      settings.to == StageFormat::kAuto ? fewest_loudspeakers_for(source.stage) : settings.to;
  return layout_for(to, !source.lfe.empty());
}

std::unique_ptr<Effect<Settings>> make_stageconvert(const Settings& settings,
                                                    const Format& format) {
  require_valid(format);
  if (passes_through(settings, format)) {
    return std::make_unique<FixedMix<Settings>>(route(format.input, format.output), format.rate);
  }
  Port source = input_port(settings.from, format.input);
  Port target = output_port(settings.to, format.output);
  source.stage.depleted = target.stage.depleted = settings.depleted;
  // Feeds that are already for these loudspeakers stay as they are.
  if (source.stage.format == target.stage.format) target.stage.azimuths_degrees.clear();

  const Matrix encode = encoding(source.stage) * source.gains;
  const Matrix decode = target.gains * decoding(target.stage);
  Matrix gains = decode * encode;
  for (std::size_t i = 0; i < source.lfe.size() && !target.lfe.empty(); ++i) {
    gains(target.lfe[std::min(i, target.lfe.size() - 1)], source.lfe[i]) = 1;
  }

  if (fewest_loudspeakers_for(source.stage) == StageFormat::kStereo &&
      carries(target.stage, common::kThird)) {
    return make_shelf_mix(settings, format.rate, gains, only(common::kSum).transposed() * encode,
                          decode * only(common::kThird));
  }
  return std::make_unique<FixedMix<Settings>>(gains, format.rate);
}

}  // namespace soundstage
