#include "elements/gstsoundstage.h"

namespace {

gboolean plugin_init(GstPlugin* plugin) {
  return GST_ELEMENT_REGISTER(ambidecode, plugin) && GST_ELEMENT_REGISTER(autostage, plugin) &&
         GST_ELEMENT_REGISTER(decorrelate, plugin) &&
         GST_ELEMENT_REGISTER(dialogueenhance, plugin) && GST_ELEMENT_REGISTER(downmix, plugin) &&
         GST_ELEMENT_REGISTER(pseudostereo, plugin) && GST_ELEMENT_REGISTER(stageconvert, plugin) &&
         GST_ELEMENT_REGISTER(stagemixer, plugin) && GST_ELEMENT_REGISTER(stagesink, plugin) &&
         GST_ELEMENT_REGISTER(stereoenhance, plugin) && GST_ELEMENT_REGISTER(upmix, plugin) &&
         GST_ELEMENT_REGISTER(virtualsurround, plugin);
}

}  // namespace

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, soundstage,
                  "Puts any audio on the loudspeakers or headphones at hand", plugin_init, VERSION,
                  LICENSE, PACKAGE, "Unknown package origin")
