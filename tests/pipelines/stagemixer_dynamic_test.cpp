// The mixer while its pipeline, its output and its sources' timing change.

#include <gmock/gmock.h>
#include <gst/controller/controller.h>

#include "core/random.h"
#include "design/units.h"
#include "pipelines/live_mix.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* kSink = "fakesink name=out async=false";
constexpr const char* kShorts = "capsfilter caps=audio/x-raw,format=S16LE";
/// Far enough for a change to find sound in flight and reflections to come.
constexpr const char* kFarMixer = "stagemixer name=m sink_0::distance=8 sink_0::azimuth=10 ";

/// A source at the level of tone().
std::string hum(int buffers = 20, int frames = 4800) {
  return "audiotestsrc freq=220 volume=" + std::to_string(kLevel * kRoot2) +
         " num-buffers=" + std::to_string(buffers) + " samplesperbuffer=" + std::to_string(frames) +
         " ! audio/x-raw,format=F32LE,channels=1,rate=48000 ! ";
}

std::vector<Take> play(LiveMix& mix) {
  mix.record(mix.pad("out", "sink").get());
  return mix.play();
}

Audio whole(const std::vector<Take>& takes) {
  Audio audio(takes.empty() ? 0 : takes[0].audio.size());
  for (const Take& take : takes) append(audio, take.audio);
  return audio;
}

Audio undisturbed(const std::string& line) {
  LiveMix mix(line + " ! " + kSink);
  return whole(play(mix));
}

void swap_sink(LiveMix& mix, const std::string& caps) {
  const Owned<GstPad> source = mix.pad("m", "src");
  const Owned<GstPad> sink = mix.add("capsfilter caps=\"" + caps + "\" ! fakesink async=false");
  if (const Owned<GstPad> old{gst_pad_get_peer(source.get())}) {
    gst_pad_unlink(source.get(), old.get());
    gst_pad_send_event(old.get(), gst_event_new_eos());
  }
  mix.record(sink.get());
  EXPECT_EQ(gst_pad_link(source.get(), sink.get()), GST_PAD_LINK_OK);
}

TEST(StageMixerLinks, ATeeGainsABranchThatTakesAnotherFormat) {
  LiveMix mix(hum() + kFarMixer + "! tee name=t ! " + kSink);
  mix.at_buffer(70, [&] {
    const Owned<GstPad> branch(gst_element_request_pad_simple(mix.part("t").get(), "src_%u"));
    gst_pad_link(branch.get(), mix.add("queue ! opusenc ! fakesink async=false").get());
  });
  const std::vector<Take> takes = play(mix);
  ASSERT_EQ(takes.size(), 2U);
  EXPECT_THAT(takes[1].caps, HasSubstr("S16LE"));
  EXPECT_LT(peak(whole(takes) - undisturbed(hum() + kFarMixer)), 0.51 / 32768);
}

TEST(StageMixerLinks, SwappedSinksGetEveryFrameInTheirOwnFormats) {
  LiveMix mix(hum() + kFarMixer + "! " + kSink);
  mix.at_buffer(50, [&] { swap_sink(mix, "audio/x-raw,format=S16LE"); });
  mix.at_buffer(90, [&] { swap_sink(mix, "audio/x-raw,format=F32LE,layout=non-interleaved"); });
  const std::vector<Take> takes = play(mix);
  ASSERT_EQ(takes.size(), 3U);
  EXPECT_THAT(takes[2].caps, HasSubstr("non-interleaved"));
  const Audio expected = undisturbed(hum() + kFarMixer);
  ASSERT_EQ(length(whole(takes)), length(expected));
  EXPECT_LT(peak(whole(takes) - expected), 0.51 / 32768);
}

TEST(StageMixerLinks, ASinkWithOtherChannelsTakesOverWithTheSoundInFlight) {
  LiveMix mix(hum() + kFarMixer + "! " + kSink);
  mix.at_buffer(50, [&] { swap_sink(mix, "audio/x-raw,channels=3"); });
  const std::vector<Take> takes = play(mix);
  ASSERT_EQ(takes.size(), 2U);
  const Audio expected = undisturbed(hum() + kFarMixer + "output=3.0");
  const std::size_t before = length(takes[0].audio);
  const std::size_t rest = length(expected) - before - 480;
  ASSERT_EQ(before + length(takes[1].audio), length(expected));
  EXPECT_LT(error_db(slice(takes[1].audio, 480, rest), slice(expected, before + 480, rest)), -60);
}

TEST(StageMixerLinks, ASinkThatIsLinkedLateMissesNothing) {
  LiveMix mix(hum() + kFarMixer);
  mix.at_buffer(0, [&] { swap_sink(mix, "audio/x-raw,format=S16LE,channels=3"); });
  const Audio heard = whole(mix.play());
  EXPECT_TRUE(heard == undisturbed(hum() + kFarMixer + "output=3.0 ! " + kShorts));
}

TEST(StageMixerLinks, WhatPlaysWhileUnlinkedIsNotKeptForLater) {
  LiveMix mix(hum() + kFarMixer + "! " + kSink);
  const Owned<GstPad> sink = mix.pad("out", "sink");
  int sent = 0;
  mix.probe(mix.pad("m", "src").get(), GST_PAD_PROBE_TYPE_BUFFER, [&](GstPad* pad, auto*) {
    if (++sent == 50) gst_pad_unlink(pad, sink.get());
    if (sent == 100) gst_pad_link(pad, sink.get());
    return gst_pad_is_linked(pad) ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
  });
  const Audio expected = undisturbed(hum() + kFarMixer);
  std::size_t frames = 0;
  mix.probe(sink.get(), GST_PAD_PROBE_TYPE_BUFFER, [&](GstPad*, GstPadProbeInfo* info) {
    GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    const Audio audio = to_audio(buffer, 2);
    EXPECT_TRUE(audio == slice(expected, buffer->offset, length(audio)));
    frames += length(audio);
    return GST_PAD_PROBE_OK;
  });
  mix.play();
  EXPECT_EQ(frames, length(expected) - 50 * 480UL);
}

TEST(StageMixerOutput, ChangesWhilePlayingWithNoFrameLostAndNoClick) {
  const std::vector<const char*> outputs{"auto", "3.0", "ambix", "bef-format", "auto"};
  for (const int milliseconds : {3, 10, 250}) {
    SCOPED_TRACE(milliseconds);
    const std::string line = hum(50) + kFarMixer + "output-buffer-duration=" +
                             std::to_string(milliseconds * GST_MSECOND) + " ";
    LiveMix mix(line + "! " + kSink);
    for (int i = 1; i < 5; ++i)
      mix.at_buffer(i * 750 / milliseconds, [&, i] { mix.set("output", outputs[i]); });
    const std::vector<Take> takes = play(mix);
    ASSERT_EQ(takes.size(), outputs.size());

    constexpr std::size_t kFade = 720;  // with the rest of a short buffer
    std::size_t first = 0;
    Wave joined;
    for (std::size_t i = 0; i < takes.size(); ++i) {
      const Audio& audio = takes[i].audio;
      const Audio expected = undisturbed(line + "output=" + outputs[i]);
      const std::size_t inner = length(audio) - 2 * kFade;
      EXPECT_LT(error_db(slice(audio, kFade, inner), slice(expected, first + kFade, inner)), -60);
      first += length(audio);
      EXPECT_TRUE(i + 1 < takes.size() || first == length(expected));
      joined.insert(joined.end(), audio[0].begin(), audio[0].end());
    }
    EXPECT_LT(splatter_db(slice({joined}, 0, 9 * kRate / 2)), -90);
    EXPECT_THAT(mix.complaints(), IsEmpty());
  }
}

TEST(StageMixerOutput, TheOldOnePlaysOnIfDownstreamCannotTakeTheNew) {
  // audioconvert offers to take a sound field, though it cannot convert one.
  for (const std::string converter : {"", "audioconvert ! "}) {
    LiveMix mix(hum() + kFarMixer + "! " + converter +
                "audio/x-raw,channels=2,channel-mask=(bitmask)3 ! " + kSink);
    mix.at_buffer(50, [&] { mix.set("output", "ambix"); });
    mix.at_buffer(90, [&] { gst_pad_mark_reconfigure(mix.pad("m", "src").get()); });
    EXPECT_TRUE(whole(play(mix)) == undisturbed(hum() + kFarMixer));
    EXPECT_THAT(mix.complaints(),
                ElementsAre(AllOf(HasSubstr("ambix"), HasSubstr("stays stereo"))));
  }
}

TEST(StageMixerControl, APadFollowsItsControlSourceAtAnyBufferLength) {
  const auto swing = [](int frames, int milliseconds) {
    LiveMix mix(hum(2 * kRate / frames, frames) + "stagemixer name=m output=ambix " +
                "output-buffer-duration=" + std::to_string(milliseconds * GST_MSECOND) + " ! " +
                kSink);
    const Owned<GstPad> pad = mix.pad("m", "sink_0");
    const Owned<GstControlSource> ramp(gst_interpolation_control_source_new());
    g_object_set(ramp.get(), "mode", GST_INTERPOLATION_MODE_LINEAR, nullptr);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(ramp.get()), 0, 0);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(ramp.get()), 2 * GST_SECOND,
                                       80);
    gst_object_add_control_binding(
        GST_OBJECT(pad.get()),
        gst_direct_control_binding_new_absolute(GST_OBJECT(pad.get()), "azimuth", ramp.get()));
    std::vector<double> reported;
    g_signal_connect(pad.get(), "notify::azimuth",
                     G_CALLBACK(+[](GObject* object, GParamSpec*, std::vector<double>* values) {
                       g_object_get(object, "azimuth", &values->emplace_back(), nullptr);
                     }),
                     &reported);
    Audio field = whole(play(mix));
    EXPECT_GE(reported.size(), 500U);
    EXPECT_TRUE(std::is_sorted(reported.begin(), reported.end()));
    return field;
  };
  const Audio field = swing(480, 10);
  for (const int tenth : {3, 8, 13, 18}) {
    const Audio part = slice(field, tenth * 4800 - 1200, 2400);
    const double heard =
        degrees(std::atan2(std::sqrt(energy(part[1])), std::sqrt(energy(part[3]))));
    // The glide makes it 30 ms late, and the all-passes hold a low tone back by up to 20 more.
    EXPECT_NEAR(tenth / 10.0 - heard / 40, 0.04, 0.01);
  }
  EXPECT_TRUE(swing(kRate, 10) == field);
  EXPECT_TRUE(swing(96, 10) == field);
  EXPECT_TRUE(swing(1000, 500) == field);
}

TEST(StageMixerJoins, JitterSplitsNoBufferAndMovesNoFrame) {
  for (const guint flags : {0U, guint{GST_BUFFER_FLAG_DISCONT}}) {
    const std::string line = hum(200, 480) + "identity name=in ! stagemixer name=m";
    LiveMix mix(line + " ! " + kSink);
    Random random(1);
    mix.probe(mix.pad("in", "src").get(), GST_PAD_PROBE_TYPE_BUFFER,
              [&](GstPad*, GstPadProbeInfo* info) {
                GstBuffer* buffer = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
                if (buffer->pts > 0) buffer->pts += random.below(GST_MSECOND) - GST_MSECOND / 2;
                GST_BUFFER_FLAG_SET(buffer, flags);
                info->data = buffer;
                return GST_PAD_PROBE_OK;
              });
    bool split = false;
    mix.at_buffer(201, [&] { split = true; });
    EXPECT_TRUE(whole(play(mix)) == undisturbed(line));
    EXPECT_FALSE(split);
  }
}

TEST(StageMixerJoins, ALostPacketStillLeavesItsGap) {
  LiveMix mix(hum(100, 240) + "identity name=in ! stagemixer name=m ! " + kSink);
  mix.probe(mix.pad("in", "src").get(), GST_PAD_PROBE_TYPE_BUFFER,
            [](GstPad*, GstPadProbeInfo* info) {
              GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
              if (buffer->offset == 51 * 240UL)
                GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
              return buffer->offset == 50 * 240UL ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
            });
  EXPECT_EQ(length(whole(play(mix))), 100 * 240U);
}

TEST(StageMixerJoins, TracksFromConcatSoundLikeOne) {
  // No track lasts a whole number of nanoseconds.
  const TemporaryFolder folder;
  const Audio album = noise(1, 7 * 3001UL);
  std::string tracks;
  for (std::size_t i = 0; i < 7; ++i) {
    const std::string file = folder / std::to_string(i);
    write_file(file, to_bytes(slice(album, i * 3001, 3001)));
    tracks += "filesrc location=" + file +
              " ! rawaudioparse pcm-format=f32le num-channels=1 sample-rate=44100 ! c. ";
  }
  write_file(folder / "album", to_bytes(album));
  EXPECT_TRUE(undisturbed("concat name=c " + tracks + "c. ! " + kFarMixer) ==
              undisturbed("filesrc location=" + folder / "album" +
                          " ! rawaudioparse pcm-format=f32le num-channels=1 sample-rate=44100 ! " +
                          kFarMixer));
}

TEST(StageMixerJoins, ASegmentLoopSoundsLikeItsRoundsInARow) {
  constexpr std::size_t kRound = 5003;
  constexpr int kRounds = 5;
  const TemporaryFolder folder;
  const Audio round = noise(1, kRound);
  Audio rounds(1);
  for (int i = 0; i < kRounds; ++i) append(rounds, round);
  write_media(folder / "round.wav", round, "mono", {"-c:a", "pcm_f32le"});
  write_media(folder / "rounds.wav", rounds, "mono", {"-c:a", "pcm_f32le"});
  const auto line = [&](const char* file) {
    return "filesrc location=" + folder / file + " ! wavparse name=in ! " + kFarMixer;
  };

  for (const char* seeker : {"in", "out"}) {
    SCOPED_TRACE(seeker);
    LiveMix mix(line("round.wav") + "! fakesink name=out");
    const auto seek = [&](int flags) {
      EXPECT_TRUE(gst_element_seek(mix.part(seeker).get(), 1, GST_FORMAT_TIME,
                                   static_cast<GstSeekFlags>(flags), GST_SEEK_TYPE_SET, 0,
                                   GST_SEEK_TYPE_SET, time_of(kRound) + 1));
    };
    gst_element_set_state(mix.pipeline(), GST_STATE_PAUSED);
    gst_element_get_state(mix.pipeline(), nullptr, nullptr, GST_CLOCK_TIME_NONE);
    mix.probe(mix.pad("out", "sink").get(), GST_PAD_PROBE_TYPE_EVENT_FLUSH,
              [&](GstPad* pad, GstPadProbeInfo* info) {
                if (GST_PAD_PROBE_INFO_EVENT(info)->type == GST_EVENT_FLUSH_STOP) mix.record(pad);
                return GST_PAD_PROBE_OK;
              });
    seek(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT);
    gst_element_set_state(mix.pipeline(), GST_STATE_PLAYING);
    const Owned<GstBus> bus(gst_element_get_bus(mix.pipeline()));
    for (int i = 1; i < kRounds; ++i) {
      ASSERT_TRUE(Owned<GstMessage>(
          gst_bus_timed_pop_filtered(bus.get(), 20 * GST_SECOND, GST_MESSAGE_SEGMENT_DONE)));
      seek(i + 1 < kRounds ? GST_SEEK_FLAG_SEGMENT : GST_SEEK_FLAG_NONE);
    }
    EXPECT_LT(error_db(whole(mix.play()), undisturbed(line("rounds.wav"))), -200);
  }
}

}  // namespace
}  // namespace soundstage::test
