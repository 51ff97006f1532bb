#pragma once

#include <gst/gst.h>

namespace soundstage::gst {

bool register_stageconvert(GstPlugin* plugin);
bool register_ambidecode(GstPlugin* plugin);
bool register_autostage(GstPlugin* plugin);
bool register_decorrelate(GstPlugin* plugin);
bool register_dialogueenhance(GstPlugin* plugin);
bool register_downmix(GstPlugin* plugin);
bool register_pseudostereo(GstPlugin* plugin);
bool register_stagemixer(GstPlugin* plugin);
bool register_stagesink(GstPlugin* plugin);
bool register_stereoenhance(GstPlugin* plugin);
bool register_virtualsurround(GstPlugin* plugin);
bool register_upmix(GstPlugin* plugin);

}  // namespace soundstage::gst
