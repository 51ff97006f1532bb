/**
 * SECTION:element-stereoenhance
 * @title: stereoenhance
 * @see_also: pseudostereo
 *
 * Widens mono or stereo, at the same loudness and tone. The manual is docs/stereoenhance.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 filesrc location=song.ogg ! decodebin ! stereoenhance ! autoaudiosink
 * ]|
 */

#include <soundstage/stereoenhance.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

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
              {MonoMode::kOn, "on", "Always, even if the channels differ"},
              {MonoMode::kOff, "off", "Never, so mono stays in the middle"}},
             &S::mono, Transition::kGlide),
  });
}

GType element_type() {
  static const GType type =
      register_filter<S>({"GstSoundstageStereoEnhance", "Stereo enhancer",
                          "Widens mono or stereo, at the same loudness and tone"},
                         {.properties = properties(),
                          .usual_output = at_least_stereo<S>,
                          .design = make_stereoenhance,
                          .reading = number_reading<StereoEnhance>(
                              "similarity", "How alike the input's channels are", {0, 1}),
                          .changes_loudness = [](const S& settings) { return !settings.match; }});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(stereoenhance, "stereoenhance", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
