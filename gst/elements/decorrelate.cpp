// decorrelate: makes channels unlike each other, at constant power.
//
//   gst-launch-1.0 filesrc location=talk.wav ! decodebin ! decorrelate ! autoaudiosink
//
// The manual is docs/decorrelate.md.

#include <soundstage/decorrelate.h>

#include "base/filter_type.h"
#include "elements/elements.h"

namespace soundstage::gst {
namespace {

using S = DecorrelateSettings;

PropertyTable<S> properties() {
  return table_and<S>({
      choice("method", "The filters", "GstSoundstageDecorrelateMethod",
             {{DecorrelateMethod::kDiffuse, "diffuse", "All-passes designed by their group delay"},
              {DecorrelateMethod::kCascade, "cascade", "Five delay all-passes a channel"},
              {DecorrelateMethod::kLauridsen, "lauridsen", "Complementary combs"}},
             &S::method),
  });
}

}  // namespace

bool register_decorrelate(GstPlugin* plugin) {
  return register_filter<S>(plugin,
                            {"decorrelate", "GstSoundstageDecorrelate", "Decorrelator",
                             "Makes channels unlike each other, at constant power"},
                            {properties(), at_least_stereo<S>, make_decorrelate});
}

}  // namespace soundstage::gst
