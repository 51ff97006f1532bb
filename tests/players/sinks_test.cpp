// Sinks whose device cannot be found out.

#include <gmock/gmock.h>

#include "base/device/device_report.h"
#include "players/playback.h"
#include "players/servers.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A real sink would itself fail or hang without its server, so this one is linked but not started.
std::string beside(const std::string& sink) {
  return "tee name=t ! fakesink sync=true t. ! valve drop=true ! " + sink + " name=idle";
}

/// However often the layout is chosen anew.
void expect_stereo_and_one_warning(const std::string& line) {
  Playback playback(line);
  EXPECT_EQ(playback.layout(), "stereo") << line;
  const Owned<GstPad> pad(gst_element_get_static_pad(playback.element("it").get(), "src"));
  for (int again = 0; again < 3; ++again) {
    gst_pad_mark_reconfigure(pad.get());
    EXPECT_TRUE(eventually([&] { return gst_pad_needs_reconfigure(pad.get()) == FALSE; }));
  }
  EXPECT_EQ(playback.layout(), "stereo") << line;
  EXPECT_THAT(playback.warnings(), ElementsAre(HasSubstr("set speakers"))) << line;
}

TEST(UnknownDevice, AMissingServerGivesStereoAndOneWarning) {
  const TemporaryFolder folder;
  const std::string pulse = "pulsesink server=unix:" + folder / "none";
  expect_stereo_and_one_warning(endless("upmix") + beside(pulse));
  expect_stereo_and_one_warning(endless("decorrelate", "5.1") + beside(pulse));
  expect_stereo_and_one_warning(endless("upmix") + beside("pipewiresink"));
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

TEST(UnknownDevice, SoDoesAStalledOne) {
  const TemporaryFolder folder;
  std::filesystem::create_directory(folder / "pulse");
  const MuteSocket socket(folder / "pulse/native");
  const Variable runtime("PIPEWIRE_RUNTIME_DIR", folder.path());
  expect_stereo_and_one_warning(endless("upmix") +
                                beside("pulsesink server=unix:" + folder / "pulse/native"));
  expect_stereo_and_one_warning(endless("upmix") + beside("pipewiresink"));
}

TEST(UnknownDevice, NothingIsAskedWhereTheAnswerCouldNotMatter) {
  const std::string sink = beside("pulsesink");
  for (const auto& [line, layout] : {std::pair{endless("upmix speakers=7.1") + sink, "7.1"},
                                     {endless("upmix") + "audio/x-raw,channels=6 ! " + sink, "5.1"},
                                     {endless("pseudostereo", "mono") + sink, "stereo"}}) {
    Playback playback(line);
    EXPECT_EQ(playback.layout(), layout);
    EXPECT_THAT(playback.warnings(), ElementsAre()) << line;
  }
}

TEST(UnknownDevice, ALateAnswerIsAChangeAndALaterFailureIsNot) {
  int changes = 0;
  gst::DeviceReport answer([&changes] { ++changes; });
  EXPECT_FALSE(answer.get().layout);
  const gst::Device surround{Layout::named("5.1"), false, ""};
  answer.give(surround);
  EXPECT_EQ(answer.get(), surround);
  answer.give(surround);
  answer.fail("gone");
  EXPECT_EQ(answer.get(), surround);
  EXPECT_EQ(changes, 1);
}

}  // namespace
}  // namespace soundstage::test
