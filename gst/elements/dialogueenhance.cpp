/**
 * SECTION:element-dialogueenhance
 * @title: dialogueenhance
 * @see_also: autostage
 *
 * Makes speech louder than its background, and evens out loudness for the night. It finds the
 * speech with a model, which is installed as a file of its own. The manual is
 * docs/dialogueenhance.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 playbin uri=file://$PWD/film.mkv audio-filter="dialogueenhance speech=9"
 * ]|
 */

#include <soundstage/dialogueenhance.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = DialogueEnhanceSettings;

PropertyTable<S> properties() {
  return table_and<S>({
      text("model", "A model file; empty for the installed one", &S::model),
  });
}

Layout usual_output(const S& /*settings*/, const Layout& input) {
  return input;
}

bool changes_loudness(const S& settings) {
  return settings.speech_db != 0 || settings.background_db != 0 || settings.night != 0 ||
         settings.auto_volume;
}

GType element_type() {
  static const GType type = register_filter<S>(
      {"GstSoundstageDialogueEnhance", "Dialogue enhancer",
       "Makes speech louder than its background, and evens out loudness for the night"},
      {.properties = properties(),
       .usual_output = usual_output,
       .design = make_dialogueenhance,
       .reading = number_reading<DialogueEnhance>("speech-presence",
                                                  "How sure it is that somebody speaks", {0, 1}),
       .changes_loudness = changes_loudness,
       .follow = [](S& settings, const Hints& hints) { settings.volume_db = hints.volume_db; },
       .heeds_volume = true,
       .gives_matrix_surround = [](const S&, const Layout&, bool encoded) { return encoded; }});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(dialogueenhance, "dialogueenhance", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
