#pragma once

// For programs in C or C++ that link the static plugin. After gst_init(), call
// GST_PLUGIN_STATIC_REGISTER(soundstage) for all its elements, or GST_ELEMENT_REGISTER(upmix, NULL)
// for one. The linker then leaves out the others.

#include <gst/gst.h>

G_BEGIN_DECLS

GST_PLUGIN_STATIC_DECLARE(soundstage);

GST_ELEMENT_REGISTER_DECLARE(ambidecode)
GST_ELEMENT_REGISTER_DECLARE(autostage)
GST_ELEMENT_REGISTER_DECLARE(decorrelate)
GST_ELEMENT_REGISTER_DECLARE(dialogueenhance)
GST_ELEMENT_REGISTER_DECLARE(downmix)
GST_ELEMENT_REGISTER_DECLARE(pseudostereo)
GST_ELEMENT_REGISTER_DECLARE(stageconvert)
GST_ELEMENT_REGISTER_DECLARE(stagemixer)
GST_ELEMENT_REGISTER_DECLARE(stagesink)
GST_ELEMENT_REGISTER_DECLARE(stereoenhance)
GST_ELEMENT_REGISTER_DECLARE(upmix)
GST_ELEMENT_REGISTER_DECLARE(virtualsurround)

G_END_DECLS
