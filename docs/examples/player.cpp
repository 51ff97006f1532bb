// Plays a file through autostage, with keys for its settings, and shows the route and the level of
// each loudspeaker.
//
//   c++ -std=c++20 player.cpp -o player $(pkg-config --cflags --libs gstreamer-1.0)
//   ./player film.mkv [SINK]

#include <glib-unix.h>
#include <gst/gst.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <string>
#include <vector>

namespace {

/// A key that takes a property from one value to another, and back.
struct Switch {
  char key;
  const char* label;
  const char* property;
  const char* off_value;
  const char* on_value;
  bool on = false;
};

struct Player {
  GMainLoop* loop = nullptr;
  GstElement* stage = nullptr;
  std::vector<Switch> switches{{'b', "bypass", "bypass", "false", "true"},
                               {'h', "headphones", "listen", "auto", "headphones"},
                               {'d', "dialogue", "dialogue", "0", "9"},
                               {'n', "night", "night", "0", "1"}};
  long lines_shown = 0;
  std::string error{};
};

/// Has a terminal hand over each key as it is pressed, for as long as this lives.
class SingleKeys {
 public:
  SingleKeys() : is_terminal_(tcgetattr(STDIN_FILENO, &earlier_) == 0) {
    termios single = earlier_;
    single.c_lflag &= ~(ICANON | ECHO);
    if (is_terminal_) tcsetattr(STDIN_FILENO, TCSANOW, &single);
  }
  SingleKeys(const SingleKeys&) = delete;
  SingleKeys& operator=(const SingleKeys&) = delete;
  ~SingleKeys() {
    if (is_terminal_) tcsetattr(STDIN_FILENO, TCSANOW, &earlier_);
  }

 private:
  termios earlier_{};
  bool is_terminal_;
};

gboolean on_key(gint input, GIOCondition /*condition*/, gpointer data) {
  Player& player = *static_cast<Player*>(data);
  char key = 0;
  if (read(input, &key, 1) != 1) return G_SOURCE_REMOVE;
  if (key == 'q') g_main_loop_quit(player.loop);
  for (Switch& each : player.switches) {
    if (each.key != g_ascii_tolower(key)) continue;
    each.on = !each.on;
    // Any thread may do this at any time: the element glides or cross-fades to the new value.
    gst_util_set_object_arg(G_OBJECT(player.stage), each.property,
                            each.on ? each.on_value : each.off_value);
  }
  return G_SOURCE_CONTINUE;
}

/// Channels come in the order of the bits of their mask.
std::vector<std::string> channel_names(GstElement* meter, guint channels) {
  g_autoptr(GstPad) pad = gst_element_get_static_pad(meter, "sink");
  g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
  guint64 mask = 0;
  if (caps != nullptr) {
    gst_structure_get(gst_caps_get_structure(caps, 0), "channel-mask", GST_TYPE_BITMASK, &mask,
                      nullptr);
  }
  std::vector<std::string> names;
  for (const char* name : {"L", "R", "C", "LFE", "RL", "RR", "LC", "RC", "RM", "LFE2", "SL", "SR",
                           "TFL", "TFR", "TFC", "TC", "TRL", "TRR"}) {
    if ((mask & 1) != 0) names.emplace_back(name);
    mask >>= 1;
  }
  while (names.size() < channels) names.push_back(std::to_string(names.size() + 1));
  return names;
}

void show(Player& player, GstMessage* levels) {
  constexpr double kFloorDb = -60;
  g_autofree gchar* route = nullptr;
  g_object_get(player.stage, "route", &route, nullptr);
  std::string page = std::string("route: ") + route + "\n";
  for (const Switch& each : player.switches)
    page += std::string{each.key, ' '} + each.label + (each.on ? ": ON   " : ": off  ");
  page += "q quit\n";

  const auto* rms = static_cast<const GValueArray*>(
      g_value_get_boxed(gst_structure_get_value(gst_message_get_structure(levels), "rms")));
  const std::vector<std::string> names = channel_names(GST_ELEMENT(levels->src), rms->n_values);
  for (guint c = 0; c < rms->n_values; ++c) {
    // The last reading may be of no frames at all, and then is NaN.
    const double db = std::fmin(std::fmax(g_value_get_double(&rms->values[c]), kFloorDb), 0);
    const std::string bar(static_cast<std::size_t>(db - kFloorDb), '#');
    g_autofree gchar* line =
        g_strdup_printf("%-4s %3.0f dB %s\n", names[c].c_str(), db, bar.c_str());
    page += line;
  }

  // On a terminal, each page takes the place of the last.
  if (player.lines_shown != 0 && isatty(STDOUT_FILENO) != 0)
    page.insert(0, "\033[" + std::to_string(player.lines_shown) + "A\033[J");
  player.lines_shown = std::count(page.begin(), page.end(), '\n');
  g_print("%s", page.c_str());
}

gboolean on_message(GstBus* /*bus*/, GstMessage* message, gpointer data) {
  Player& player = *static_cast<Player*>(data);
  g_autoptr(GError) complaint = nullptr;
  if (gst_message_has_name(message, "level")) {
    show(player, message);
  } else if (message->type == GST_MESSAGE_WARNING) {
    gst_message_parse_warning(message, &complaint, nullptr);
    g_printerr("player: %s\n", complaint->message);
    player.lines_shown = 0;
  } else if (message->type == GST_MESSAGE_ERROR) {
    gst_message_parse_error(message, &complaint, nullptr);
    if (player.error.empty()) player.error = complaint->message;
  }
  if (message->type == GST_MESSAGE_ERROR || message->type == GST_MESSAGE_EOS)
    g_main_loop_quit(player.loop);
  return G_SOURCE_CONTINUE;
}

gboolean on_signal(gpointer loop) {
  g_main_loop_quit(static_cast<GMainLoop*>(loop));
  return G_SOURCE_CONTINUE;
}

/// Returns the error that ended playback, or an empty string.
std::string play(GstElement* playbin, GstElement* stage) {
  g_autoptr(GMainLoop) loop = g_main_loop_new(nullptr, FALSE);
  g_autoptr(GstBus) bus = gst_element_get_bus(playbin);
  Player player{loop, stage};
  const SingleKeys keys;
  g_unix_fd_add(STDIN_FILENO, G_IO_IN, on_key, &player);
  for (const int signal : {SIGINT, SIGTERM}) g_unix_signal_add(signal, on_signal, loop);
  gst_bus_add_watch(bus, on_message, &player);

  gst_element_set_state(playbin, GST_STATE_PLAYING);
  g_main_loop_run(loop);
  gst_element_set_state(playbin, GST_STATE_NULL);
  gst_bus_remove_watch(bus);
  return player.error;
}

int fail(const std::string& reason) {
  g_printerr("player: %s\n", reason.c_str());
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  if (argc != 2 && argc != 3) return fail("give a file, and a sink if not the sound card");

  g_autoptr(GError) error = nullptr;
  g_autofree gchar* uri =
      gst_uri_is_valid(argv[1]) ? g_strdup(argv[1]) : gst_filename_to_uri(argv[1], &error);
  if (error != nullptr) return fail(error->message);
  g_autoptr(GstElement) playbin =
      gst_parse_launch("playbin flags=video+audio+text+native-audio", &error);
  if (error != nullptr) return fail(error->message);

  // As playbin's audio-filter, autostage would have a second of queued audio after it. In the sink,
  // a key is heard at once, and with native-audio a sound field of any order reaches it.
  const std::string line =
      std::string("autostage name=stage ! level ! audioconvert ! volume ! audioresample ! ") +
      (argc == 3 ? argv[2] : "autoaudiosink");
  GstElement* sink = gst_parse_bin_from_description(line.c_str(), TRUE, &error);
  if (error != nullptr) return fail(error->message);
  g_autoptr(GstElement) stage = gst_bin_get_by_name(GST_BIN(sink), "stage");

  g_object_set(playbin, "uri", uri, "audio-sink", sink, nullptr);  // which takes the sink over
  const std::string failure = play(playbin, stage);
  return failure.empty() ? 0 : fail(failure);
}
