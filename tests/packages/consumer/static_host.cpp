// Runs a launch line with the plugin linked in, as an application built on gst-full does.
// With -DONLY=upmix, it has that element alone.

#include <gstsoundstage.h>

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
#ifdef ONLY
  GST_ELEMENT_REGISTER(ONLY, nullptr);
#else
  GST_PLUGIN_STATIC_REGISTER(soundstage);
#endif
  g_autoptr(GError) error = nullptr;
  g_autoptr(GstElement) pipeline = gst_parse_launch(argv[1], &error);
  if (error != nullptr) {
    g_printerr("%s\n", error->message);
    return 1;
  }
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  g_autoptr(GstMessage) ending = gst_bus_timed_pop_filtered(
      bus, GST_CLOCK_TIME_NONE, static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
  gst_element_set_state(pipeline, GST_STATE_NULL);
  return GST_MESSAGE_TYPE(ending) == GST_MESSAGE_EOS ? 0 : 1;
}
