#include <soundstage/stageconvert.h>

#include "core/fixed_mix.h"
#include "design/routing.h"
#include "design/validation.h"
#include "effects/stageconvert/formats.h"
#include "effects/stageconvert/port.h"
#include "effects/stageconvert/shelves.h"
#include "effects/stageconvert/side_chained.h"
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
bool same_front(const Staging& source, const Staging& target) {
  return entry_for(source.format).mask != 0 &&
         front_count(source.format) == front_count(target.format);
}

bool has_side_chain(const Settings& settings, StageFormat end) {
  return settings.side_chain && end == StageFormat::kFrontTransmission;
}

/// A stream's channels, less any side chain.
Layout without_side_chain(const Settings& settings, StageFormat end, const Layout& stream) {
  if (!has_side_chain(settings, end)) return stream;
  const FormatEntry& entry = entry_for(end);
  if (stream.size() <= entry.fewest_channels || stream.size() > entry.most_channels + 2) {
    refuse("front-transmission with side-chain has ", entry.fewest_channels + 1, " to ",
           entry.most_channels + 1, " channels, or one more for an LFE, not ", stream.size());
  }
  return Layout::unpositioned(stream.size() - 1);
}

std::unique_ptr<Effect<Settings>> make_conversion(const Settings& settings, int rate, Port source,
                                                  Port target) {
  source.stage.depleted = target.stage.depleted = settings.depleted;
  if (same_front(source.stage, target.stage)) target.stage.azimuths_degrees.clear();

  const Matrix encode = encoding(source.stage) * source.gains;
  const Matrix decode = target.gains * decoding(target.stage);
  Matrix gains = decode * encode;
  route_lfes(source.lfe, target.lfe, gains);

  if (const std::optional<Shelf> shelf = shelf_between(source.stage, target.stage)) {
    return make_shelf_mix(
        settings, rate, gains,
        {shelf->engaged, shelf->signals * encode, decode * shelf->below, decode * shelf->above});
  }
  return std::make_unique<FixedMix<Settings>>(gains, rate);
}

}  // namespace

Intake intake_of(const Settings& settings) {
  if (settings.from != StageFormat::kAuto) return {Intake::Takes::kByIndex};
  return {is_automatic(settings) ? Intake::Takes::kAlike : Intake::Takes::kFeeds};
}

Layout stageconvert_output(const Settings& settings, const Layout& input) {
  if (is_automatic(settings)) return input;
  const Port source = input_port(
      settings.from,
      without_side_chain(settings, settings.from, read_channels(input, intake_of(settings))));
  const StageFormat to =
      settings.to == StageFormat::kAuto ? fewest_loudspeakers_for(source.stage) : settings.to;
  const Layout output = layout_for(to, !source.lfe.empty());
  return has_side_chain(settings, to) ? Layout::unpositioned(output.size() + 1) : output;
}

std::unique_ptr<Effect<Settings>> make_stageconvert(const Settings& settings,
                                                    const Format& stated) {
  require_valid(stated);
  const bool receives = has_side_chain(settings, settings.from);
  const bool sends = has_side_chain(settings, settings.to);
  if (settings.side_chain && !receives && !sends)
    refuse("side-chain needs from=front-transmission or to=front-transmission");
  const Format format = read_channels(stated, intake_of(settings)).format;
  if (passes_through(settings, format)) {
    return std::make_unique<FixedMix<Settings>>(route_widening(format.input, format.output),
                                                format.rate);
  }
  const Port source =
      input_port(settings.from, without_side_chain(settings, settings.from, format.input));
  const Port target =
      output_port(settings.to, without_side_chain(settings, settings.to, format.output));
  auto conversion = make_conversion(settings, format.rate, source, target);
  if (!settings.side_chain) return conversion;
  return make_side_chained(
      std::move(conversion), format,
      {receives ? source.stage.channels : 0, sends ? target.stage.channels : 0});
}

}  // namespace soundstage
