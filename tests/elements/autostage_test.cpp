// What autostage does as its programme and its settings change.

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "support/harness.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const Layout kStereo = Layout::named("stereo");
const Layout kSurround = Layout::named("5.1");

/// Each value that `route` notifies, for as long as this lives.
class RouteLog {
 public:
  explicit RouteLog(const Harness& harness) : element_(harness.element()) {
    g_signal_connect(element_, "notify::route", G_CALLBACK(note), this);
  }
  RouteLog(const RouteLog&) = delete;
  RouteLog& operator=(const RouteLog&) = delete;
  ~RouteLog() { g_signal_handlers_disconnect_by_data(element_, this); }

  std::vector<std::string> routes;

 private:
  static void note(GObject* element, GParamSpec* /*property*/, RouteLog* log) {
    gchar* route = nullptr;
    g_object_get(element, "route", &route, nullptr);
    log->routes.push_back(gst::take_string(route));
  }

  GstElement* element_;
};

/// A low tone that swells and dies away, as a track does.
Audio track(std::size_t channels) {
  Wave wave = tone(220.3, kRate);
  for (std::size_t i = 0; i < wave.size(); ++i)
    wave[i] *= static_cast<float>(std::pow(std::sin(G_PI * static_cast<double>(i) / kRate), 2));
  std::vector<double> gains(channels, 0.4);
  gains[0] = 1;
  return spread(wave, gains);
}

TEST(Autostage, FollowsTheProgrammeWithNoClickOrLostFrameAndNotifiesItsRoute) {
  Harness harness("autostage", kSurround);
  const RouteLog log(harness);
  EXPECT_EQ(harness.property("route"), "");
  Audio expected = silent(6, 0);
  for (const Layout& input : {Layout::named("mono"), kStereo, kSurround, Layout::named("7.1"),
                              Layout::unpositioned(4), kStereo}) {
    harness.send(gst_event_new_stream_start("track")).begin(input).push(track(input.size()));
    append(expected, Harness("autostage", kSurround).begin(input).push(track(input.size())).end());
  }
  const Audio out = harness.end();
  EXPECT_EQ(length(out), 6U * kRate);
  EXPECT_TRUE(out == expected);
  EXPECT_LT(splatter_db(out), -65);
  gst_element_set_state(harness.element(), GST_STATE_READY);
  EXPECT_THAT(log.routes, ElementsAre("mono, upmix", "stereo, upmix", "5.1", "7.1, downmix",
                                      "4-channel AmbiX, ambidecode", "stereo, upmix", ""));
}

TEST(Autostage, TheEnhancerComesAndGoesWithItsLatency) {
  Harness harness("autostage", kStereo);
  const RouteLog log(harness);
  const Audio bar = spread(tone(220, kRate / 10), {1, 0.5, 1, 0, 0.3, 0.2});
  std::size_t frames = 0;
  const auto play = [&](int bars) {
    for (int i = 0; i < bars; ++i, frames += length(bar)) harness.push(bar);
  };
  const auto latency_ms_after = [&](const char* property, const char* value, const char* route) {
    harness.set(property, value);
    for (int wait_ms = 1; wait_ms < 200 && harness.property("route") != route; ++wait_ms) {
      play(1);
      g_usleep(wait_ms * 1000);
    }
    play(5);
    return gst_harness_query_latency(harness.get()) / GST_MSECOND;
  };
  harness.begin(kSurround);
  play(10);
  const char* const enhanced = "5.1, dialogueenhance, downmix";
  EXPECT_NEAR(latency_ms_after("dialogue", "6", enhanced), 44, 1);
  EXPECT_NEAR(latency_ms_after("night", "1", enhanced), 44, 1);
  EXPECT_NEAR(latency_ms_after("dialogue", "0", enhanced), 44, 1);
  EXPECT_EQ(latency_ms_after("night", "0", "5.1, downmix"), 1U);

  EXPECT_THAT(log.routes, ElementsAre("5.1, downmix", enhanced, "5.1, downmix"));
  const Audio out = harness.end();
  EXPECT_EQ(length(out), frames);
  EXPECT_LT(splatter_db(out), -65);
}

TEST(Autostage, OneLimiterHoldsTheWholeRoute) {
  Harness harness("autostage listen=television dialogue=12 ceiling=-3", kStereo);
  const Audio out = harness.begin(kStereo).push(20 * pan(voice(kRate), 45)).end();
  EXPECT_NEAR(peak(out), std::pow(10, -3.0 / 20), 0.001);
}

TEST(Autostage, HeadphonesSetAsideWhereTheLoudspeakersStand) {
  const Audio in = noise(6, 5000);
  Harness placed("autostage listen=headphones positions=30:0:3,-30:0:2,0:0:2", "audio/x-raw");
  EXPECT_TRUE(placed.begin(kSurround).push(in).end() ==
              Harness("autostage listen=headphones", kStereo).begin(kSurround).push(in).end());
}

TEST(Autostage, WarnsOnceOfSurroundWithoutAMaskUnlessItIsAField) {
  for (const bool field : {false, true}) {
    Harness harness(field ? "autostage content=ambix" : "autostage", kStereo);
    harness.begin(Layout::unpositioned(6)).push(noise(6, 5000));
    EXPECT_EQ(harness.property("route"), field ? "6-channel AmbiX, ambidecode" : "5.1, downmix");
    const std::vector<std::string> warnings = harness.messages(GST_MESSAGE_WARNING);
    if (field) {
      EXPECT_THAT(warnings, IsEmpty());
    } else {
      EXPECT_THAT(warnings, ElementsAre(HasSubstr("taken as 5.1")));
    }
  }
}

}  // namespace
}  // namespace soundstage::test
