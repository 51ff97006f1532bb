#include "effects/stageconvert/port.h"

#include <algorithm>
#include <string>

#include "design/routing.h"
#include "design/validation.h"
#include "space/front_stage.h"
#include "space/widening.h"

namespace soundstage {
namespace {

/// What a format without loudspeakers sends at most, unless it is asked for more.
constexpr std::size_t kUsualChannels = 5;

/// Such a format has no mask to mark an LFE with. It follows five channels, where it cannot be
/// taken for a signal of theirs or for the Z of B-format, or else all that the format has.
bool ends_in_lfe(const FormatEntry& entry, std::size_t channels) {
  return entry.mask == 0 && entry.most_channels >= kUsualChannels &&
         (channels == kUsualChannels + 1 || channels == entry.most_channels + 1);
}

const char* name_of(StageFormat format) {
  return kNamedStageFormats.at(static_cast<std::size_t>(format)).name;
}

/// As an input: the format is the stream's channels in their order, less any LFE.
Port in_order(const char* setting, const char* stream, StageFormat format, const Layout& layout) {
  const FormatEntry& entry = entry_for(format);
  Port port{Staging(format), {}, {}};
  if (entry.mask != 0 && layout.size() > entry.most_channels)
    port.lfe = channels_in(layout, Zone::kLfe);
  if (ends_in_lfe(entry, layout.size())) port.lfe = {layout.size() - 1};

  const std::size_t channels = layout.size() - port.lfe.size();
  if (channels < entry.fewest_channels || channels > entry.most_channels) {
    const bool varies = entry.fewest_channels < entry.most_channels;
    refuse(setting, " is ", name_of(format), ", which has ",
           varies ? std::to_string(entry.fewest_channels) + " to " : "", entry.most_channels,
           entry.most_channels == 1 ? " channel" : " channels", ", but the ", stream, " is ",
           layout.name(), "; change ", setting, ", or the channel count in the ", stream, " caps");
  }
  port.stage.channels = channels;
  port.gains = Matrix(channels, layout.size());
  for (std::size_t c = 0, next = 0; c < layout.size(); ++c) {
    if (std::count(port.lfe.begin(), port.lfe.end(), c) == 0) port.gains(next++, c) = 1;
  }
  return port;
}

/// The format that a layout with places is taken as.
StageFormat nearest_format(const char* setting, const char* stream, const Layout& layout) {
  if (!layout.has_places()) {
    refuse("the ", stream, " is ", layout.name(), ", which could be any of several formats; set ",
           setting, ", or give the ", stream, " caps a channel-mask");
  }
  return format_of(layout).value_or(StageFormat::kThreeTwo);
}

/// Whether it has 6 to 16 loudspeakers in front: more than any format.
bool has_wide_stage(const Layout& layout) {
  const std::size_t fronts = layout.has_places() ? main_fronts(layout).size() : 0;
  return fronts > front_count(StageFormat::kFiveFront) && fronts <= kMostFrontSpeakers;
}

/// The format that is widened to a stage of more than five.
StageFormat five_front_for(const Layout& layout) {
  const std::size_t behind = channels_in(layout, Zone::kSurround).size();
  if (behind == 0) return StageFormat::kFiveFront;
  return behind == 1 ? StageFormat::kFiveOne : StageFormat::kFiveTwo;
}

}  // namespace

std::optional<StageFormat> format_of(const Layout& layout) {
  if (!layout.has_places() || !wides_of(layout).empty()) return std::nullopt;
  const std::size_t full_range = full_range_count(layout);
  for (const FormatEntry& entry : format_table()) {
    if (entry.mask != 0 && entry.most_channels == full_range &&
        can_hold(layout, loudspeakers_of(entry.format))) {
      return entry.format;
    }
  }
  return std::nullopt;
}

Port input_port(StageFormat from, const Layout& layout) {
  if (from != StageFormat::kAuto && from != format_of(layout)) {
    return in_order("from", "input", from, layout);
  }
  const StageFormat format = nearest_format("from", "input", layout);
  return {Staging(format), route(layout, loudspeakers_of(format)), channels_in(layout, Zone::kLfe)};
}

Port output_port(StageFormat to, const Layout& layout) {
  if (to != StageFormat::kAuto && entry_for(to).input_only)
    refuse(name_of(to),
           " says where an input's sounds lie, so it is only for from; set to=b-format");
  if (to != StageFormat::kAuto && to != format_of(layout)) {
    if (entry_for(to).mask != 0 && layout.has_places()) {
      refuse("to is ", name_of(to), ", but the output is ", layout.name(),
             "; leave to at auto, or follow this element with caps that have channel-mask 0x",
             std::hex, entry_for(to).mask, " and then audioconvert");
    }
    Port port = in_order("to", "output", to, layout);
    port.gains = port.gains.transposed();
    return port;
  }
  Staging stage(has_wide_stage(layout) ? five_front_for(layout)
                                       : nearest_format("to", "output", layout));
  if (layout.is_measured() && front_count(stage.format) > 3 && !has_wide_stage(layout)) {
    for (const std::size_t c : channels_in(layout, Zone::kFront)) {
      stage.azimuths_degrees.push_back(layout[c].azimuth_degrees);
    }
  }
  return {stage, route_widening(loudspeakers_of(stage.format), layout),
          channels_in(layout, Zone::kLfe)};
}

Layout layout_for(StageFormat format, bool lfe) {
  constexpr std::uint64_t kLfeBit = std::uint64_t{1} << static_cast<int>(Role::kLfe);
  const FormatEntry& entry = entry_for(format);
  if (entry.mask != 0) return Layout::from_mask(entry.mask | (lfe ? kLfeBit : 0));
  const std::size_t channels = std::min(entry.most_channels, kUsualChannels);
  return Layout::unpositioned(channels + (lfe && ends_in_lfe(entry, channels + 1) ? 1 : 0));
}

}  // namespace soundstage
