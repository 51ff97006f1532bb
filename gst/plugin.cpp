#include <gst/gst.h>
#include <soundstage/text.h>

#include "base/debug.h"
#include "base/text.h"
#include "elements/elements.h"

GST_DEBUG_CATEGORY(soundstage_debug);

namespace {

gboolean plugin_init(GstPlugin* plugin) {
  using namespace soundstage::gst;
  GST_DEBUG_CATEGORY_INIT(soundstage_debug, "soundstage", 0, "Spatial audio elements");
  soundstage::set_text_decoder(decoder_text_from);
  return register_stagemixer(plugin) && register_ambidecode(plugin) &&
         register_decorrelate(plugin) && register_stereoenhance(plugin) &&
         register_pseudostereo(plugin) && register_upmix(plugin) && register_downmix(plugin) &&
         register_stageconvert(plugin) && register_virtualsurround(plugin) &&
         register_dialogueenhance(plugin) && register_autostage(plugin) &&
         register_stagesink(plugin);
}

}  // namespace

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, soundstage,
                  "Puts any audio on the loudspeakers or headphones at hand", plugin_init, VERSION,
                  LICENSE, PACKAGE, "Unknown package origin")
