// The plugin and the library in programs that bring a C++ runtime, or an FFTW, of their own.

#include <regex>

#include "support/installs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;
using Words = std::vector<std::string>;

std::string host(const char* name) {
  return build_folder() / "tests/hosts" / name;
}

void expect_refusals_to_be_errors(const Words& program) {
  const std::string gstreamer = "libgstreamer-1.0.so.0";
  const std::string runtime = "libstdc++.so.6";
  for (const Words& order : {Words{gstreamer}, {gstreamer, runtime}, {runtime, gstreamer}}) {
    for (const char* filter : {"upmix positions=junk", "virtualsurround sofa=junk"}) {
      Words words = program;
      words.push_back(std::string("audiotestsrc num-buffers=5 ! audio/x-raw,channels=2 ! ") +
                      filter + " ! fakesink");
      words.insert(words.end(), order.begin(), order.end());
      const Outcome outcome = run_program(words);
      EXPECT_EQ(outcome.status, 0) << order[0] << " first, " << filter << ": " << outcome.err;
      EXPECT_THAT(outcome.out, HasSubstr("junk"));
    }
  }
}

TEST(Hosts, ARefusedSettingIsAnErrorInC) {
  expect_refusals_to_be_errors({host("c-host")});
}

TEST(Hosts, ARefusedSettingIsAnErrorInPython) {
  // Debian's own, which has PyGObject, may not be the first in the PATH.
  expect_refusals_to_be_errors(
      {"/usr/bin/python3", source_folder() / "tests/hosts/python_host.py"});
}

TEST(Hosts, ThePluginExportsOnlyItsEntryPoints) {
  const TemporaryFolder folder;
  EXPECT_EQ(
      shell(folder, R"(nm -Dj --defined-only "$1")", {build_folder() / "gst/libgstsoundstage.so"}),
      "gst_plugin_soundstage_get_desc\ngst_plugin_soundstage_register\n");
}

TEST(Hosts, ThePluginBringsNoHeavyLibraryWithIt) {
  const TemporaryFolder folder;
  EXPECT_THAT(shell(folder, R"(ldd "$1")", {build_folder() / "gst/libgstsoundstage.so"}),
              AllOf(HasSubstr("libhwy"), Not(HasSubstr("libpulse")), Not(HasSubstr("libhdf5"))));
}

TEST(Hosts, AProgramLinksAndRegistersOnlyTheElementThatItPicks) {
  const TemporaryFolder folder;
  const auto play = [&](const std::string& element, const std::string& rest) {
    return run_program(
        {"env", "GST_PLUGIN_PATH=", "GST_REGISTRY=registry", "GST_DEBUG=soundstage:9",
         "G_DEBUG=fatal-warnings", host("only-") + element, "audiotestsrc num-buffers=5 ! " + rest},
        folder.path());
  };
  // Only the plugin's decoder of text reads UTF-16.
  std::string wide = "\xff\xfe";
  for (const char letter : std::string("Preamp: -3 dB\n")) wide += {letter, '\0'};
  write_file(folder / "eq.txt", wide);

  for (const auto& [element, rest] : {std::pair{"upmix", "upmix eq-file=eq.txt ! fakesink"},
                                      {"stagemixer", "stagemixer ! fakesink"},
                                      {"stagesink", "stagesink sync=false"}}) {
    const Outcome outcome = play(element, rest);
    EXPECT_EQ(outcome.status, 0) << rest << ": " << outcome.err;
  }
  EXPECT_THAT(
      shell(folder, R"(nm -C "$1" | grep -o 'gst_element_register_[a-z]*$\|make_ambidecode')",
            {host("only-upmix")}),
      "gst_element_register_upmix\n");
}

TEST(Hosts, WithoutTheModelPlayersGoOnWithOneWarning) {
  const TemporaryFolder folder;
  std::filesystem::copy(build_folder() / "gst/libgstsoundstage.so", folder.path());
  const auto play = [&](const std::string& filter) {
    const std::string line =
        "GST_PLUGIN_PATH=. GST_REGISTRY=registry gst-launch-1.0 audiotestsrc num-buffers=20 ! "
        "audio/x-raw,channels=2 ! $1 ! fakesink 2>&1";
    return run_program({"sh", "-c", line, "sh", filter}, folder.path());
  };
  if (play("dialogueenhance").status == 0) GTEST_SKIP() << "a model is installed";
  for (const auto& [filter, warnings] : {std::pair{"autostage", 0},
                                         {"autostage dialogue=6 night=1", 1},
                                         {"upmix music-center=0.25", 1}}) {
    const Outcome outcome = play(filter);
    EXPECT_EQ(outcome.status, 0) << outcome.out;
    const std::regex warning("WARNING: .*dialogue.model: is missing");
    EXPECT_EQ(
        std::distance(std::sregex_iterator(outcome.out.begin(), outcome.out.end(), warning), {}),
        warnings)
        << outcome.out;
  }
}

TEST(Hosts, TheirFftwIsNotOurs) {
  if (!std::filesystem::exists(host("fftw-host"))) GTEST_SKIP() << "no FFTW of our own";
  const TemporaryFolder folder;
  for (const char* part : {"plugin", "library"}) {
    shell(folder, R"("$1" $2 alone >alone; "$1" $2 meddling >meddling; cmp alone meddling)",
          {host("fftw-host"), part});
    EXPECT_GT(peak(from_bytes(read_file(folder / "alone"), 6)), 0.01) << part;
  }
}

}  // namespace
}  // namespace soundstage::test
