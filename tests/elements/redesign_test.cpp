// Settings that need a new design, changed while playing.

#include <gst/audio/audio.h>

#include <atomic>
#include <functional>
#include <thread>

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::size_t kPeriod = kRate / 10;

/// Plays a chord that repeats every kPeriod, for as long as a design in the background may take.
class Performance {
 public:
  Performance(const std::string& launch, const Layout& input, const std::string& sink)
      : harness_(launch, "audio/x-raw,format=F32LE,layout=interleaved" + sink) {
    for (std::size_t c = 0; c < input.size(); ++c) {
      const auto note = [&](double hertz, double phase) {
        return Audio{tone(hertz, kPeriod, kRate, phase * static_cast<double>(c))};
      };
      bar_.push_back((note(70, 0.2) + note(220, 0.5) + (1.0 / (c + 1)) * note(330, 1.1))[0]);
    }
    harness_.begin(input);
    play(10);
    gst_pad_add_probe(
        harness_.get()->sinkpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
        [](GstPad*, GstPadProbeInfo* info, gpointer self) {
          auto* own = static_cast<Performance*>(self);
          if (GST_EVENT_TYPE(info->data) == GST_EVENT_CAPS)
            own->new_caps_offset_ = own->harness_.buffers().back()->offset_end;
          return GST_PAD_PROBE_OK;
        },
        this, nullptr);
  }

  /// The first frame under the latest caps.
  guint64 new_caps_offset() const { return new_caps_offset_; }

  Harness& harness() { return harness_; }
  std::size_t frames_in() const { return frames_in_; }

  void play(int bars) {
    for (int i = 0; i < bars; ++i) harness_.push(bar_);
    frames_in_ += bars * kPeriod;
  }

  bool play_until(const std::function<bool()>& done) {
    for (int wait_ms = 1; wait_ms < 200; ++wait_ms) {
      play(1);
      if (done()) return true;
      g_usleep(wait_ms * 1000);
    }
    return false;
  }

  /// The last whole period that has come out. The layout must not have changed.
  Audio last_bar() {
    const Audio out = harness_.audio();
    return slice(out, (length(out) / kPeriod - 1) * kPeriod, kPeriod);
  }

  bool comes_to_sound_like(const Audio& bar) {
    return play_until([&] { return error_db(last_bar(), bar) < -30; });
  }

  /// Ends the stream, and checks that each buffer starts where the last ended.
  std::size_t frames_out() {
    GstClockTime time = 0;
    for (const auto& buffer : harness_.send(gst_event_new_eos()).buffers()) {
      EXPECT_NEAR(buffer->pts, time, 2);
      time += buffer->duration;
    }
    return GST_CLOCK_TIME_TO_FRAMES(time, kRate);
  }

 private:
  Harness harness_;
  Audio bar_;
  std::size_t frames_in_ = 0;
  guint64 new_caps_offset_ = 0;
};

std::string on(const char* layout) {
  return "," + channel_fields(Layout::named(layout));
}

const Layout kMono = Layout::named("mono");
const Layout kStereo = Layout::named("stereo");

TEST(Redesign, ArrivesWithoutAClickOrALostFrame) {
  const Layout field = Layout::unpositioned(4);
  const struct {
    std::string launch;
    Layout input;
    const char* output;
    std::string property;
    std::string value;
  } table[] = {
      {"upmix", kStereo, "5.1", "method", "matrix"},
      {"upmix method=matrix", kStereo, "5.1", "method", "steered"},
      {"upmix method=steered", kMono, "5.1", "lfe", "redirect"},
      {"upmix method=matrix", kStereo, "3.0", "positions", "30:0:3, -30:0:2, 0:0:3"},
      {"pseudostereo", kMono, "stereo", "method", "orban"},
      {"pseudostereo", kMono, "stereo", "poles", "8"},
      {"pseudostereo", kMono, "stereo", "phase-correction", "true"},
      {"pseudostereo", kMono, "stereo", "bands", "220:1:30"},
      {"pseudostereo phase-correction=true", kMono, "stereo", "low-latency", "true"},
      {"pseudostereo phase-correction=true low-latency=true bass-spread=2", kMono, "stereo",
       "crossover", "200"},
      {"pseudostereo", Layout::named("5.1"), "5.1", "channels", "surround"},
      {"decorrelate keep-transients=false", kMono, "stereo", "seed", "3"},
      {"downmix", Layout::named("5.1"), "stereo", "method", "active"},
      {"downmix", Layout::named("5.1"), "stereo", "encoding", "pro-logic-2"},
      {"virtualsurround", Layout::named("5.1"), "stereo", "output", "crossfeed"},
      {"virtualsurround", kStereo, "stereo", "virtual-positions", "60,-60"},
      {"stereoenhance", kStereo, "stereo", "match", "false"},
      {"stageconvert from=bf-format to=quad", field, "quad", "from", "be-format"},
      {"ambidecode", field, "stereo", "output", "binaural"},
      {"ambidecode output=binaural", field, "stereo", "output", "speakers"},
      {"ambidecode", field, "5.1", "format", "fuma"},
      {"autostage", kStereo, "5.1", "upmix", "false"},
      {"autostage", kStereo, "stereo", "listen", "headphones"},
      {"autostage listen=headphones", Layout::named("5.1"), "stereo", "listen", "speakers"},
      {"autostage gain=-6", Layout::named("5.1"), "5.1", "listen", "television"},
      {"autostage content=ambix", Layout::named("quad"), "5.1", "content", "channels"},
  };
  for (const auto& row : table) {
    const std::string change = row.property + "=\"" + row.value + "\"";
    SCOPED_TRACE(row.launch + ", then " + change);
    Performance wanted(row.launch + " " + change, row.input, on(row.output));
    wanted.play(20);
    Performance live(row.launch, row.input, on(row.output));
    ASSERT_GT(error_db(live.last_bar(), wanted.last_bar()), -25);

    live.harness().set(row.property, row.value);
    EXPECT_TRUE(live.comes_to_sound_like(wanted.last_bar()));
    live.play(3);
    EXPECT_EQ(live.frames_out(), live.frames_in());
    EXPECT_LT(splatter_db(live.harness().audio()), -65);
    EXPECT_THAT(live.harness().messages(GST_MESSAGE_WARNING), IsEmpty());
  }
}

GstClockTime latency_of(Harness& harness) {
  return gst_harness_query_latency(harness.get());
}

TEST(Redesign, APresetTakesEffectAndItsLatencyIsAnnounced) {
  Performance live("upmix", kStereo, on("5.1"));
  Harness& harness = live.harness();
  for (const auto& [preset, least_ms, most_ms] :
       {std::tuple{"low-latency", 0, 2}, {"music", 80, 90}}) {
    harness.messages(GST_MESSAGE_LATENCY);
    ASSERT_TRUE(gst_preset_load_preset(GST_PRESET(harness.element()), preset));
    const Range range{least_ms * 1e6, most_ms * 1e6};
    EXPECT_TRUE(live.play_until(
        [&] { return latency_of(harness) >= range.min && latency_of(harness) <= range.max; }));
    EXPECT_EQ(harness.messages(GST_MESSAGE_LATENCY).size(), 1U);
  }
  EXPECT_EQ(live.frames_out(), live.frames_in());
}

TEST(Redesign, WhatIsSetWhileNotifyingIsFrozenIsOneChange) {
  Performance live("upmix exact-downmix=true", kStereo, on("5.1"));
  Performance wanted("upmix method=matrix", kStereo, on("5.1"));
  g_object_freeze_notify(G_OBJECT(live.harness().element()));
  live.harness().set("method", "matrix");  // refused, if it were tried alone
  for (int i = 0; i < 5; ++i, g_usleep(5000)) live.play(1);
  live.harness().set("exact-downmix", "false");
  g_object_thaw_notify(G_OBJECT(live.harness().element()));
  EXPECT_TRUE(live.comes_to_sound_like(wanted.last_bar()));
  EXPECT_THAT(live.harness().messages(GST_MESSAGE_WARNING), IsEmpty());
}

TEST(Redesign, SpeakersRenegotiatesWithNoFrameLost) {
  Performance live("upmix", kStereo, "");
  for (const char* name : {"stereo", "7.1.4", "quad"}) {
    live.harness().set("speakers", name);
    EXPECT_TRUE(live.play_until([&] { return live.harness().output_layout().name() == name; }));
  }
  EXPECT_EQ(live.frames_out(), live.frames_in());
}

TEST(Redesign, TheFrontLeftHasNoStepWhereTheCapsChange) {
  Performance live("upmix", kStereo, "");
  for (const char* name : {"stereo", "7.1"}) {
    live.harness().set("speakers", name);
    EXPECT_TRUE(live.play_until([&] { return live.harness().output_layout().name() == name; }));
  }
  live.play(5);
  Audio left(1);
  for (const auto& buffer : live.harness().buffers()) {
    const std::size_t frames = buffer->offset_end - buffer->offset;
    const std::size_t channels = gst_buffer_get_size(buffer.get()) / sizeof(float) / frames;
    append(left, pick(to_audio(buffer.get(), channels), {0}));
  }
  EXPECT_LT(splatter_db(left), -65);
}

TEST(Redesign, NoLoudspeakerStepsAndTheLevelHoldsAsTheLayoutChanges) {
  for (const auto& [from, to] : {std::pair{"7.1", "5.1.2"}, {"5.1", "7.1"}, {"7.1.4", "5.1"}}) {
    SCOPED_TRACE(std::string(from) + " to " + to);
    Performance live(std::string("upmix speakers=") + from, kStereo, "");
    live.harness().set("speakers", to);
    EXPECT_TRUE(
        live.play_until([&, to = to] { return live.harness().output_layout().name() == to; }));
    live.play(5);

    // By role, so that a loudspeaker that is not there is silent.
    Audio heard(18);
    const Layout before = Layout::named(from);
    const Layout after = Layout::named(to);
    for (const auto& buffer : live.harness().buffers()) {
      const std::size_t frames = buffer->offset_end - buffer->offset;
      const Layout& layout = buffer->offset < live.new_caps_offset() ? before : after;
      const Audio part = to_audio(buffer.get(), layout.size());
      Audio placed = silent(heard.size(), frames);
      for (std::size_t c = 0; c < layout.size(); ++c)
        placed[static_cast<std::size_t>(layout[c].role)] = part[c];
      append(heard, placed);
    }
    EXPECT_LT(splatter_db(heard), -65);
    EXPECT_LT(extent(levels_db(settled(heard), kPeriod)), 1);
  }
}

TEST(Redesign, ARefusalIsOneWarningAndTheOldDesignPlaysOnInLaterTracks) {
  const struct {
    const char* launch;
    const char* property;
    const char* value;
    const char* cause;
  } table[] = {
      {"upmix exact-downmix=true", "dialogue", "3", "dialogue=3"},
      {"upmix exact-downmix=true", "method", "matrix", "method=matrix"},
      {"upmix", "speakers", "7.1", "does not take 7.1"},
      {"upmix", "positions", "30,x", "cannot read"},
      {"pseudostereo method=orban", "motion", "0.5", "motion needs method=unitary"},
      {"ambidecode format=uhj", "config", "absent.ambdec", "absent.ambdec"},
  };
  for (const auto& row : table) {
    SCOPED_TRACE(std::string(row.launch) + ", then " + row.property);
    Performance live(row.launch, kStereo, on("5.1"));
    Performance left_alone(row.launch, kStereo, on("5.1"));
    Harness& harness = live.harness();
    harness.set(row.property, row.value);
    std::vector<std::string> warnings;
    live.play_until([&] { return !(warnings = harness.messages(GST_MESSAGE_WARNING)).empty(); });
    EXPECT_THAT(warnings, ElementsAre(HasSubstr(row.cause)));
    left_alone.play(static_cast<int>((live.frames_in() - left_alone.frames_in()) / kPeriod));

    for (Harness* each : {&harness, &left_alone.harness()}) {
      each->begin(kStereo, 44100).push(noise(2, 5000));
      gst_element_set_state(each->element(), GST_STATE_READY);
      gst_element_set_state(each->element(), GST_STATE_PLAYING);
      each->send(gst_event_new_stream_start("next")).begin(kStereo);
      GstSegment segment;
      gst_segment_init(&segment, GST_FORMAT_TIME);
      each->send(gst_event_new_segment(&segment)).push(noise(2, 5000));
    }
    EXPECT_TRUE(harness.end() == left_alone.harness().end());
    EXPECT_THAT(
        harness.messages(static_cast<GstMessageType>(GST_MESSAGE_WARNING | GST_MESSAGE_ERROR)),
        IsEmpty());
  }
}

TEST(Redesign, AValueThatIsSetWhileStoppedHasNothingToFallBackOn) {
  Performance live("upmix", kStereo, on("5.1"));
  Harness& harness = live.harness();
  gst_element_set_state(harness.element(), GST_STATE_READY);
  harness.set("speakers", "7.1");
  gst_element_set_state(harness.element(), GST_STATE_PLAYING);
  harness.send(gst_event_new_stream_start("next")).begin(kStereo);
  EXPECT_THAT(harness.error(), HasSubstr("does not take 7.1"));
}

TEST(Redesign, AudioFlowsOnHoweverLongTheDesignTakes) {
  // A design starts by asking downstream, which here keeps every other thread waiting.
  struct Gate {
    std::thread::id streaming = std::this_thread::get_id();
    std::atomic<bool> reached = false;
    std::atomic<bool> open = false;
  } gate;
  Performance wanted("upmix method=matrix", kStereo, on("5.1"));
  Performance live("upmix", kStereo, on("5.1"));
  gst_pad_add_probe(
      live.harness().get()->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
      [](GstPad*, GstPadProbeInfo*, gpointer data) {
        auto* own = static_cast<Gate*>(data);
        if (std::this_thread::get_id() == own->streaming) return GST_PAD_PROBE_OK;
        own->reached = true;
        own->open.wait(false);
        return GST_PAD_PROBE_OK;
      },
      &gate, nullptr);
  live.harness().set("method", "matrix");
  EXPECT_TRUE(live.play_until([&] { return gate.reached.load(); }));
  const std::size_t before = length(live.harness().audio());
  live.play(10);
  EXPECT_EQ(length(live.harness().audio()), before + 10 * kPeriod);
  gate.open = true;
  gate.open.notify_all();
  EXPECT_TRUE(live.comes_to_sound_like(wanted.last_bar()));
}

}  // namespace
}  // namespace soundstage::test
