// Precompiled for the tests that use GStreamer: the heavy headers that nearly each of them
// includes.

#include <gmock/gmock.h>
#include <gst/audio/audio.h>
#include <gst/gst.h>

#include <complex>
#include <filesystem>
