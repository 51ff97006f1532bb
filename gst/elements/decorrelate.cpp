/**
 * SECTION:element-decorrelate
 * @title: decorrelate
 * @see_also: pseudostereo
 *
 * Makes channels unlike each other, at constant power, so that a sound surrounds the listener. The
 * manual is docs/decorrelate.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 filesrc location=talk.wav ! decodebin ! decorrelate ! autoaudiosink
 * ]|
 */

#include <soundstage/decorrelate.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = DecorrelateSettings;

PropertyTable<S> properties() {
  return table_and<S>({
      choice("method", "The filters", "GstSoundstageDecorrelateMethod",
             {{DecorrelateMethod::kDiffuse, "diffuse", "All-passes designed by their group delay"},
              {DecorrelateMethod::kCascade, "cascade", "Five delay all-passes a channel"},
              {DecorrelateMethod::kLauridsen, "lauridsen", "Complementary combs, from one delay"}},
             &S::method),
  });
}

GType element_type() {
  static const GType type =
      register_filter<S>({"GstSoundstageDecorrelate", "Decorrelator",
                          "Makes channels unlike each other, at constant power"},
                         {properties(), at_least_stereo<S>, make_decorrelate});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(decorrelate, "decorrelate", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
