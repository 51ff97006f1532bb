// stageconvert: converts between loudspeaker, Ambisonic and transmission formats, by matrices that
// can be chained.
//
//   gst-launch-1.0 filesrc location=song.ogg ! decodebin ! stageconvert to=3.0 ! fakesink
//
// The manual is docs/stageconvert.md.

#include <soundstage/stageconvert.h>

#include "base/filter_type.h"
#include "elements/elements.h"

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

}  // namespace

bool register_stageconvert(GstPlugin* plugin) {
  return register_filter<S>(
      plugin,
      {"stageconvert", "GstSoundstageStageConvert", "Stage format converter",
       "Converts between loudspeaker, Ambisonic and transmission formats, by matrices that can be "
       "chained"},
      {.properties = properties(),
       .usual_output = stageconvert_output,
       .design = make_stageconvert,
       .states_output = [](const S& settings) { return settings.to != StageFormat::kAuto; }});
}

}  // namespace soundstage::gst
