// stereoenhance: widens mono or stereo, at the same loudness and tone.
//
//   gst-launch-1.0 filesrc location=song.ogg ! decodebin ! stereoenhance ! autoaudiosink
//
// The manual is docs/stereoenhance.md.

#include <soundstage/stereoenhance.h>

#include "base/filter_type.h"
#include "elements/elements.h"

namespace soundstage::gst {
namespace {

using S = StereoEnhanceSettings;

PropertyTable<S> properties() {
  return table_and<S>({
      choice("method", "How the width is set", "GstSoundstageEnhanceMethod",
             {{EnhanceMethod::kAdaptive, "adaptive",
               "By the similarity of the input's channels, and of the output's"},
              {EnhanceMethod::kLattice, "lattice", "By the similarity of the input's channels"},
              {EnhanceMethod::kShuffle, "shuffle", "Fixed, with a wider bass"}},
             &S::method),
      choice("mono", "When to decorrelate first", "GstSoundstageMonoMode",
             {{MonoMode::kAuto, "auto", "While the input is mono"},
              {MonoMode::kOn, "on", "Always"},
              {MonoMode::kOff, "off", "Never"}},
             &S::mono, Transition::kGlide),
  });
}

}  // namespace

bool register_stereoenhance(GstPlugin* plugin) {
  return register_filter<S>(
      plugin,
      {"stereoenhance", "GstSoundstageStereoEnhance", "Stereo enhancer",
       "Widens mono or stereo, at the same loudness and tone"},
      {.properties = properties(),
       .usual_output = at_least_stereo<S>,
       .design = make_stereoenhance,
       .reading = number_reading<StereoEnhance>("similarity", "How alike the input's channels are",
                                                {0, 1}),
       .changes_loudness = [](const S& settings) { return !settings.match; }});
}

}  // namespace soundstage::gst
