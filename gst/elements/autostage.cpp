/**
 * SECTION:element-autostage
 * @title: autostage
 * @see_also: stagesink, upmix, downmix, virtualsurround
 *
 * Puts whatever plays on whatever is plugged in. It finds out what the input and the device are,
 * and picks the effects that lie between them; #GstSoundstageAutostage:route names those. The
 * manual is docs/autostage.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 playbin uri=file://$PWD/film.mkv audio-filter=autostage
 * ]|
 */

#include <soundstage/autostage.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = AutostageSettings;

PropertyTable<S> properties() {
  return table_and<S>({
      choice("listen", "What the listener has", "GstSoundstageListening",
             {{Listening::kAuto, "auto", "Headphones if the sound server says so; else speakers"},
              {Listening::kSpeakers, "speakers", "The output's layout, filled or folded down to"},
              {Listening::kHeadphones, "headphones", "Virtual loudspeakers round the head"},
              {Listening::kTelevision, "television", "Virtual surround from two loudspeakers"}},
             &S::listen),
      choice("content", "What the input's channels are", "GstSoundstageContent",
             {{Content::kAuto, "auto",
               "What the caps state, or else what fits the count and the signal"},
              {Content::kChannels, "channels", "A feed for each loudspeaker"},
              {Content::kAmbix, "ambix", "A sound field in ACN order and SN3D scale"},
              {Content::kFuma, "fuma", "A Furse-Malham sound field"}},
             &S::content),
      text("sofa", "A SOFA file of a head or a measured room; empty for libmysofa's head",
           &S::sofa),
      text("hesuvi", "A WAV file of 7 or 14 responses in HeSuVi's order, in place of the head",
           &S::hesuvi),
      choice("dual-mono", "Which side of stereo is played, where each carries a language",
             "GstSoundstageDualMono",
             {{DualMono::kBoth, "both", "Both, as stereo"},
              {DualMono::kLeft, "left", "The left alone, as mono"},
              {DualMono::kRight, "right", "The right alone, as mono"}},
             &S::dual_mono),
  });
}

bool states_output(const S& settings) {
  return settings.listen == Listening::kHeadphones || settings.listen == Listening::kTelevision;
}

bool needs_the_enhancer(const S& settings) {
  return settings.enhances_dialogue();
}

bool changes_loudness(const S& settings) {
  return settings.enhances_dialogue() || settings.auto_volume;
}

std::string shortfall(const S& settings) {
  const std::string cause = settings.enhances_dialogue() ? missing_dialogue_model() : "";
  return cause.empty() ? "" : "dialogue and night do nothing without their model: " + cause;
}

bool put_on_headphones(S& settings, bool reported) {
  if (reported && settings.listen == Listening::kAuto) settings.listen = Listening::kHeadphones;
  return settings.listen == Listening::kHeadphones;
}

void follow(S& settings, const Hints& hints) {
  settings.volume_db = hints.volume_db;
  settings.center_level_db = hints.centre_level_db.value_or(settings.center_level_db);
  settings.surround_level_db = hints.surround_level_db.value_or(settings.surround_level_db);
  settings.matrix_surround = hints.matrix_surround;
}

bool gives_matrix_surround(const S& settings, const Layout& /*input*/, bool encoded) {
  return encoded && !states_output(settings) && settings.dual_mono == DualMono::kBoth;
}

GType element_type() {
  static const GType type = register_filter<S>(
      {"GstSoundstageAutostage", "Automatic stage",
       "Puts whatever plays on whatever is plugged in, with dialogue and night settings"},
      {.properties = properties(),
       .usual_output = autostage_output,
       .design = make_autostage,
       .states_output = states_output,
       .reading = text_reading<Autostage>("route", "The input, and the effects at work on it"),
       .fills_device = true,
       .reshapes = needs_the_enhancer,
       .put_on_headphones = put_on_headphones,
       .changes_loudness = changes_loudness,
       .follow = follow,
       .heeds_volume = true,
       .gives_matrix_surround = gives_matrix_surround,
       .shortfall = shortfall});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(autostage, "autostage", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
