#pragma once

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN(soundstage_debug);
#define GST_CAT_DEFAULT soundstage_debug
