// virtualsurround: plays any layout on headphones, or on two loudspeakers.
//
//   gst-launch-1.0 filesrc location=film-5.1.flac ! decodebin ! virtualsurround ! autoaudiosink
//
// The manual is docs/virtualsurround.md.

#include <soundstage/virtualsurround.h>

#include "base/filter_type.h"
#include "elements/elements.h"

namespace soundstage::gst {
namespace {

using S = VirtualSurroundSettings;

PropertyTable<S> properties() {
  return {
      choice("output", "What the listener has", "GstSoundstageVirtualOutput",
             {{VirtualOutput::kBinaural, "binaural", "Headphones"},
              {VirtualOutput::kTransaural, "transaural", "Two loudspeakers"},
              {VirtualOutput::kCrossfeed, "crossfeed", "Headphones, as stereo with no head"}},
             &S::output),
      text("sofa", "A SOFA file of the head's responses; empty for libmysofa's", &S::sofa),
      number("room", "How much of a small room is heard", S::kRoom, &S::room),
      text("virtual-positions",
           "Where the input's loudspeakers stand: azimuth[:elevation] or lfe for each channel",
           &S::virtual_positions),
      number("yaw", "Turns the centre to the left, in degrees", S::kAngleDegrees, &S::yaw_degrees),
      number("pitch", "Turns the centre upwards, in degrees", S::kAngleDegrees, &S::pitch_degrees),
      number("roll", "Turns the left side upwards, in degrees", S::kAngleDegrees, &S::roll_degrees),
      number("lfe-level", "Level of the LFE in each ear, in dB; -60 is off", S::kLfeLevelDb,
             &S::lfe_level_db),
      number("crossfeed-level", "Bass in the far ear against the near one, in dB; -60 is off",
             S::kCrossfeedLevelDb, &S::crossfeed_level_db),
  };
}

Layout usual_output(const S& /*settings*/, const Layout& /*input*/) {
  return Layout::named("stereo");
}

}  // namespace

bool register_virtualsurround(GstPlugin* plugin) {
  return register_filter<S>(
      plugin,
      {"virtualsurround", "GstSoundstageVirtualSurround", "Virtual surround",
       "Plays any layout on virtual loudspeakers, for headphones or two real ones"},
      {.properties = properties(),
       .usual_output = usual_output,
       .design = make_virtualsurround,
       .states_output = always<S>});
}

}  // namespace soundstage::gst
