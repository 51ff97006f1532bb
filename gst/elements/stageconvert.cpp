/**
 * SECTION:element-stageconvert
 * @title: stageconvert
 * @see_also: ambidecode, upmix
 *
 * Converts between loudspeaker, Ambisonic and transmission formats, by matrices that can be
 * chained. The manual is docs/stageconvert.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 filesrc location=song.ogg ! decodebin ! stageconvert to=3.0 ! fakesink
 * ]|
 */

#include <soundstage/stageconvert.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = StageConvertSettings;

Property<S> format_choice(const char* name, const char* blurb, StageFormat S::*field) {
  std::vector<Choice<StageFormat>> choices;
  choices.reserve(kNamedStageFormats.size());
  for (const NamedStageFormat& each : kNamedStageFormats) {
    choices.push_back({each.format, each.name, each.description});
  }
  return choice(name, blurb, "GstSoundstageStageFormat", choices, field);
}

PropertyTable<S> properties() {
  return table_and<S>({
      format_choice("from", "The input's format", &S::from),
      format_choice("to", "The output's format", &S::to),
  });
}

bool encodes(const S& settings) {
  return !stageconvert_output({.to = settings.to}, Layout::named("stereo")).has_places();
}

GType element_type() {
  static const GType type = register_filter<S>(
      {"GstSoundstageStageConvert", "Stage format converter",
       "Converts between loudspeaker, Ambisonic and transmission formats, by matrices that can be "
       "chained"},
      {.properties = properties(),
       .usual_output = stageconvert_output,
       .design = make_stageconvert,
       .states_output = [](const S& settings) { return settings.to != StageFormat::kAuto; },
       .encodes = encodes});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(stageconvert, "stageconvert", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
