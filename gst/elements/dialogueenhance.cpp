// dialogueenhance: makes speech louder than its background, and evens out loudness for the night.
//
//   gst-launch-1.0 playbin uri=file://$PWD/film.mkv audio-filter="dialogueenhance speech=9"
//
// The manual is docs/dialogueenhance.md.

#include <soundstage/dialogueenhance.h>

#include "base/filter_type.h"
#include "elements/elements.h"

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

}  // namespace

bool register_dialogueenhance(GstPlugin* plugin) {
  return register_filter<S>(
      plugin,
      {"dialogueenhance", "GstSoundstageDialogueEnhance", "Dialogue enhancer",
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
}

}  // namespace soundstage::gst
