/**
 * SECTION:element-virtualsurround
 * @title: virtualsurround
 * @see_also: ambidecode, autostage
 *
 * Plays any layout on headphones, or on two loudspeakers, so that it seems to come from
 * loudspeakers round the listener. The manual is docs/virtualsurround.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 filesrc location=film-5.1.flac ! decodebin ! virtualsurround ! autoaudiosink
 * ]|
 */

#include <soundstage/virtualsurround.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = VirtualSurroundSettings;

PropertyTable<S> properties() {
  return table_and<S>({
      choice("output", "What the listener has", "GstSoundstageVirtualOutput",
             {{VirtualOutput::kBinaural, "binaural",
               "Headphones, which play what each ear would hear"},
              {VirtualOutput::kTransaural, "transaural",
               "Two loudspeakers, with their crosstalk cancelled"},
              {VirtualOutput::kCrossfeed, "crossfeed", "Headphones, as stereo with no head"}},
             &S::output),
      text("sofa", "A SOFA file of a head or a measured room; empty for libmysofa's head",
           &S::sofa),
      text("hesuvi", "A WAV file of 7 or 14 responses in HeSuVi's order, in place of the head",
           &S::hesuvi),
      text("virtual-positions",
           "Where the input's loudspeakers stand: azimuth[:elevation] or lfe for each channel",
           &S::virtual_positions),
  });
}

Layout usual_output(const S& /*settings*/, const Layout& /*input*/) {
  return Layout::named("stereo");
}

GType element_type() {
  static const GType type = register_filter<S>(
      {"GstSoundstageVirtualSurround", "Virtual surround",
       "Plays any layout on virtual loudspeakers, for headphones or two real ones"},
      {.properties = properties(),
       .usual_output = usual_output,
       .design = make_virtualsurround,
       .states_output = always<S>});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(virtualsurround, "virtualsurround", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
