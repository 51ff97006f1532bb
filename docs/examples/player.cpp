// Plays a file in 5.1, and switches between a phantom centre and a real one every two seconds.
//
//   c++ -std=c++20 player.cpp -o player $(pkg-config --cflags --libs gstreamer-1.0)
//   ./player song.ogg [SINK]

#include <gst/gst.h>

namespace {

constexpr GstClockTime kInterval = 2 * GST_SECOND;

/// Returns the message that ended playback.
GstMessage* play(GstElement* player, GstElement* upmix) {
  g_autoptr(GstBus) bus = gst_element_get_bus(player);
  const auto endings = static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state(player, GST_STATE_PLAYING);
  gst_element_get_state(player, nullptr, nullptr, GST_CLOCK_TIME_NONE);

  for (bool real = true;; real = !real) {
    if (GstMessage* ending = gst_bus_timed_pop_filtered(bus, kInterval, endings)) return ending;
    // Any thread may do this at any time: the element glides to the new value.
    g_object_set(upmix, "center", real ? 1.0 : 0.0, nullptr);
    g_print("%s centre\n", real ? "real" : "phantom");
  }
}

int fail(const char* reason) {
  g_printerr("player: %s\n", reason);
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  if (argc != 2 && argc != 3) return fail("give a file, and a sink if not the sound card");

  g_autoptr(GError) error = nullptr;
  g_autofree gchar* uri = gst_filename_to_uri(argv[1], &error);
  if (error != nullptr) return fail(error->message);
  GstElement* sink =
      gst_parse_bin_from_description(argc == 3 ? argv[2] : "autoaudiosink", TRUE, &error);
  if (error != nullptr) return fail(error->message);
  GstElement* upmix = gst_parse_launch("upmix speakers=5.1 center=0", &error);
  if (error != nullptr) return fail(error->message);
  g_autoptr(GstElement) player = gst_parse_launch("playbin", &error);
  if (error != nullptr) return fail(error->message);

  // The player takes ownership of both elements.
  g_object_set(player, "uri", uri, "audio-filter", upmix, "audio-sink", sink, nullptr);
  g_autoptr(GstMessage) ending = play(player, upmix);
  gst_element_set_state(player, GST_STATE_NULL);

  if (GST_MESSAGE_TYPE(ending) == GST_MESSAGE_EOS) return 0;
  gst_message_parse_error(ending, &error, nullptr);
  return fail(error->message);
}
