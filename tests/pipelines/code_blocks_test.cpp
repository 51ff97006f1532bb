// Compiles and runs every block of C and C++ in the README and the manual.
//
// A block's last paragraph is statements, and any before it stand at the top of the file. A Host
// gives it the variables that the text speaks of, and checks what the text claims.

#include <numeric>

#include "design/units.h"
#include "support/installs.h"
#include "support/markdown.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;

struct Block {
  std::string page;
  std::string language;
  std::string code;
};

std::vector<Block> code_blocks() {
  std::vector<Block> blocks;
  for (const fs::path& file : manual_pages()) {
    const std::vector<std::string> parts =
        gst::take_strings(g_strsplit(read_file(file).c_str(), "```", 0));
    for (std::size_t i = 1; i < parts.size(); i += 2) {
      const std::string language = parts[i].substr(0, parts[i].find('\n'));
      if (language == "c" || language == "cpp")
        blocks.push_back({file.stem(), language, parts[i].substr(language.size() + 1)});
    }
  }
  return blocks;
}

struct Host {
  std::string sign;  ///< Text that only its block has.
  std::string line;  ///< Gives F32. It is parsed after the block, unless `variables` does that.
  std::string variables;  ///< May call part(), which finds an element by its name.
  void (*check)(const TemporaryFolder&, const std::string& bytes);
  bool links_plugin = false;
};

constexpr const char* kTone =
    "audiotestsrc freq=1000 volume=0.1 samplesperbuffer=480 num-buffers=500 "
    "! audio/x-raw,rate=48000,channels=1 ! ";

void check_swing(const TemporaryFolder& /*folder*/, const std::string& bytes) {
  const Audio field = from_bytes(bytes, 4);
  ASSERT_EQ(length(field), 5U * kRate);
  for (std::size_t first = 4800; first < length(field); first += 4800) {
    const Audio part = slice(field, first, 480);
    const auto along = [&](std::size_t axis) {
      return std::inner_product(part[0].begin(), part[0].end(), part[axis].begin(), 0.0);
    };
    const double seconds = static_cast<double>(first + 240) / kRate - 0.03;  // the glide's lag
    EXPECT_NEAR(degrees(std::atan2(along(1), along(3))), 30 * std::sin(2 * kPi * seconds / 5), 0.5);
  }
}

/// The head turns to the source, looks up by 30 degrees and lays its right ear down. That leaves
/// the source 30 degrees to its right.
void check_tracking(const TemporaryFolder& folder, const std::string& bytes) {
  const std::string tone = kTone;
  shell(folder, "gst-launch-1.0 -q " + tone +
                    "stagemixer output=ambix sink_0::azimuth=-30 ! ambidecode output=binaural "
                    "! filesink location=still");
  EXPECT_LT(error_db(from_bytes(bytes, 2), from_bytes(read_file(folder / "still"), 2)), -60);
}

void check_registered(const TemporaryFolder& /*folder*/, const std::string& bytes) {
  EXPECT_NEAR(peak(settled(from_bytes(bytes, 2))), 0.1 * kRootHalf, 0.001);
}

const std::vector<Host>& hosts() {
  static const std::vector<Host> all{
      {"lfo", "stagemixer name=m output=ambix",
       R"(GstPad *pad = gst_element_get_static_pad (part ("m"), "sink_0");)", check_swing},
      {"head_yaw", "stagemixer output=ambix sink_0::azimuth=60 ! ambidecode name=d output=binaural",
       R"(GstElement *decoder = part ("d"); double head_yaw = 60, head_pitch = 30, head_roll = 90;)",
       check_tracking},
      {"GST_PLUGIN_STATIC_REGISTER", "stagemixer", "", check_registered, true},
  };
  return all;
}

std::string program(const Block& block, const Host& host) {
  const std::size_t gap = block.code.rfind("\n\n");
  const std::size_t statements = gap == std::string::npos ? 0 : gap;
  return "#include <gst/gst.h>\n" + block.code.substr(0, statements) + R"(
static const char *line;
static GstElement *pipeline (void) {
  static GstElement *parsed;
  return parsed ? parsed : (parsed = gst_parse_launch (line, NULL));
}
#define part(name) gst_bin_get_by_name (GST_BIN (pipeline ()), name)
int main (int argc, char **argv) {
  gst_init (&argc, &argv);
  line = argv[1];
)" + host.variables +
         block.code.substr(statements) + R"(
  gst_element_set_state (pipeline (), GST_STATE_PLAYING);
  GstMessage *end = gst_bus_poll (gst_element_get_bus (pipeline ()),
      (GstMessageType) (GST_MESSAGE_EOS | GST_MESSAGE_ERROR), 60 * GST_SECOND);
  gst_element_set_state (pipeline (), GST_STATE_NULL);
  return !end || GST_MESSAGE_TYPE (end) != GST_MESSAGE_EOS;
}
)";
}

void run(const Block& block, const Host& host) {
  const TemporaryFolder folder;
  const std::string source = "example." + block.language;
  write_file(folder / source, program(block, host));
  shell(folder, R"($1 -Wall -Wextra -Werror "$2" -o example ${3:+"$3"} \
                     $(pkg-config --cflags --libs gstreamer-controller-1.0))",
        {block.language == "c" ? "cc -std=c11" : "c++ -std=c++20", source,
         host.links_plugin ? build_folder() / "gst/libgstsoundstage.so" : ""});
  // A program that links the plugin must find the elements with no other copy in sight.
  const std::string alone =
      R"sh(export LD_LIBRARY_PATH="$2" GST_PLUGIN_PATH=$PWD GST_REGISTRY=registry
           export GST_PLUGIN_SYSTEM_PATH= plugins="$(pkg-config --variable=pluginsdir gstreamer-1.0)"
           ln -s "$plugins/libgstcoreelements.so" "$plugins/libgstaudiotestsrc.so" .
      )sh";
  shell(folder, (host.links_plugin ? alone : "") + R"(G_DEBUG=fatal-warnings ./example "$1")",
        {kTone + host.line + " ! filesink location=heard", build_folder() / "gst"});
  host.check(folder, read_file(folder / "heard"));
}

TEST(Docs, EveryCodeBlockCompilesAndDoesWhatTheTextSays) {
  const std::vector<Block> blocks = code_blocks();
  EXPECT_GE(blocks.size(), hosts().size());
  for (const Block& block : blocks) {
    SCOPED_TRACE(block.page + ":\n" + block.code);
    const auto host = std::find_if(hosts().begin(), hosts().end(), [&](const Host& each) {
      return block.code.find(each.sign) != std::string::npos;
    });
    ASSERT_NE(host, hosts().end()) << "this block needs an entry in hosts()";
    run(block, *host);
  }
}

}  // namespace
}  // namespace soundstage::test
