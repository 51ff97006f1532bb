#include "support/launch.h"

#include <gtest/gtest.h>
#include <sys/wait.h>

#include <fstream>
#include <sstream>

namespace soundstage::test {

TemporaryFolder::TemporaryFolder()
    : path_(gst::take_string(g_dir_make_tmp("soundstage-XXXXXX", nullptr))) {}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

Outcome run_program(const std::vector<std::string>& arguments, const std::string& folder) {
  std::vector<gchar*> argv;
  argv.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments)
    argv.push_back(const_cast<gchar*>(argument.c_str()));
  argv.push_back(nullptr);
  gchar* out = nullptr;
  gchar* err = nullptr;
  gint status = 0;
  if (!g_spawn_sync(folder.empty() ? nullptr : folder.c_str(), argv.data(), nullptr,
                    G_SPAWN_SEARCH_PATH, nullptr, nullptr, &out, &err, &status, nullptr)) {
    return {127, "", "cannot run " + arguments[0]};
  }
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), gst::take_string(out),
          gst::take_string(err)};
}

namespace {

bool stalls_ahead_of_its_filter(GstElement* pipeline) {
  if (std::string_view(G_OBJECT_TYPE_NAME(pipeline)) != "GstPlayBin3") return false;
  if (gst_element_get_state(pipeline, nullptr, nullptr, 10 * GST_SECOND) != GST_STATE_CHANGE_ASYNC)
    return false;
  GstElement* element = nullptr;
  g_object_get(pipeline, "audio-filter", &element, nullptr);
  const Owned<GstElement> filter(element);
  if (!filter) return false;
  const Owned<GstPad> pad(gst_element_get_static_pad(filter.get(), "sink"));
  return !Owned<GstEvent>(gst_pad_get_sticky_event(pad.get(), GST_EVENT_STREAM_START, 0));
}

}  // namespace

bool start_playing(GstElement* pipeline) {
  for (int restarts = 0;; ++restarts) {
    if (gst_element_set_state(pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE)
      return false;
    if (restarts == 2 || !stalls_ahead_of_its_filter(pipeline)) return true;
    gst_element_set_state(pipeline, GST_STATE_NULL);
  }
}

std::string play_to_end(GstElement* pipeline) {
  start_playing(pipeline);
  const Owned<GstBus> bus(gst_element_get_bus(pipeline));
  const Owned<GstMessage> message(
      gst_bus_timed_pop_filtered(bus.get(), 60 * GST_SECOND,
                                 static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
  return message ? complaint_in(message.get()) : "the pipeline did not end";
}

std::string read_file(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

void write_file(const std::string& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

void write_media(const std::string& path, const Audio& audio, const std::string& layout,
                 const std::vector<std::string>& options) {
  const TemporaryFolder folder;
  write_file(folder / "raw", to_bytes(audio));
  std::vector<std::string> command{"ffmpeg", "-v",
                                   "error",  "-y",
                                   "-f",     "f32le",
                                   "-ar",    std::to_string(kRate),
                                   "-ac",    std::to_string(audio.size())};
  if (layout.empty()) {
    command.insert(command.end(), {"-guess_layout_max", "0"});
  } else {
    command.insert(command.end(), {"-channel_layout", layout});
  }
  command.insert(command.end(), {"-i", folder / "raw"});
  command.insert(command.end(), options.begin(), options.end());
  command.push_back("file:" + path);
  const Outcome outcome = run_program(command);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

Audio read_media(const std::string& path) {
  const TemporaryFolder folder;
  const Outcome outcome = run_program({"ffmpeg", "-v", "error", "-i", "file:" + path, "-map",
                                       "0:a:0", "-f", "f32le", folder / "raw"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  if (outcome.status != 0) return {};
  return from_bytes(read_file(folder / "raw"), std::stoul(probe(path, "stream=channels")));
}

std::string probe(const std::string& path, const std::string& entry, const std::string& streams) {
  const std::string out =
      run_program({"ffprobe", "-v", "error", "-select_streams", streams, "-show_entries", entry,
                   "-of", "default=nw=1:nk=1", "file:" + path})
          .out;
  return out.substr(0, out.find('\n'));
}

std::filesystem::path source_folder() {
  const char* folder = g_getenv("SOUNDSTAGE_SOURCE_DIR");
  return folder != nullptr ? folder : ".";
}

}  // namespace soundstage::test
