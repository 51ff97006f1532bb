#pragma once

/// Marks what libsoundstage exports; everything else is hidden.
#define SOUNDSTAGE_API __attribute__((visibility("default")))
