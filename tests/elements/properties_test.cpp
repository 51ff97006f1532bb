// Properties while playing, for every filter.

#include <gst/controller/controller.h>

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

class Properties : public EveryFilter {
 protected:
  static Audio low_tone() {
    std::vector<double> gains(GetParam().input.size(), 0.5);
    gains[0] = 1;
    return spread(tone(220.3, 3 * kRate), gains);
  }

  /// Has `gain` fall steadily by 20 dB over the first second.
  static void automate_gain(Harness& harness) {
    const Owned<GstControlSource> source(gst_interpolation_control_source_new());
    g_object_set(source.get(), "mode", GST_INTERPOLATION_MODE_LINEAR, nullptr);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source.get()), 0, -10);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source.get()), GST_SECOND,
                                       -30);
    GstObject* element = GST_OBJECT(harness.element());
    gst_object_add_control_binding(
        element, gst_direct_control_binding_new_absolute(element, "gain", source.get()));
  }
};

TEST_P(Properties, ChangeWhilePlayingWithoutAClick) {
  const Audio in = low_tone();
  const auto last_part = [](const Audio& audio) { return slice(audio, 5 * kRate / 2, kRate / 4); };
  for (const auto& [name, value] :
       {std::pair{GetParam().property, GetParam().value}, {"bypass", "true"}, {"gain", "-20"}}) {
    const auto harness = started();
    harness->push(slice(in, 0, kRate + 60)).set(name, value);
    const Audio out = harness->push(slice(in, kRate + 60, 2 * kRate - 60)).end();
    EXPECT_LT(splatter_db(out), -65) << name;
    EXPECT_GT(error_db(last_part(out), last_part(alone(in))), -40) << name << " changed nothing";
  }
}

TEST_P(Properties, AControlSourceIsFollowedInTimeWhateverTheBuffers) {
  const Audio in = programme(kRate);
  std::vector<Audio> outs;
  for (const std::size_t size : {333, 48000}) {
    const auto harness = started();
    automate_gain(*harness);
    outs.push_back(harness->push(in, {size}).end());
  }
  EXPECT_TRUE(outs[0] == outs[1]);
  const Audio plain = alone(in);
  EXPECT_NEAR(gain_db(slice(outs[0], 0, 100), slice(plain, 0, 100)), -10, 0.1);
  EXPECT_NEAR(gain_db(slice(outs[0], 23900, 200), slice(plain, 23900, 200)), -20, 0.5);
}

TEST_P(Properties, EachSaysThatItMayChangeWhilePlaying) {
  const auto harness = idle();
  for (const GParamSpec* spec : own_properties(G_OBJECT_TYPE(harness->element()))) {
    if ((spec->flags & G_PARAM_WRITABLE) == 0) continue;
    EXPECT_NE(spec->flags & GST_PARAM_MUTABLE_PLAYING, 0) << spec->name;
  }
}

FOR_EVERY_FILTER(Properties);

TEST(Readings, TheDecisionOfDetectIsReadableAndNotified) {
  Harness harness("pseudostereo detect=true", "ANY");
  int notified = 0;
  g_signal_connect_swapped(harness.element(), "notify::detected",
                           G_CALLBACK(+[](int* count) { ++*count; }), &notified);
  EXPECT_EQ(harness.property("detected"), "stereo");
  harness.begin(Layout::named("stereo")).push(pan(voice(2 * kRate), 0));
  EXPECT_EQ(harness.property("detected"), "mono-speech");
  EXPECT_EQ(notified, 1);
  g_signal_handlers_disconnect_by_data(harness.element(), &notified);
}

TEST(Bypass, PutsThePlainInputOnTheNearestLoudspeakers) {
  const Audio in = noise(2, 5000);
  Audio expected = silent(6, 5000);
  std::copy(in.begin(), in.end(), expected.begin());
  EXPECT_TRUE(Harness("upmix bypass=true", "ANY").begin(Layout::named("stereo")).push(in).end() ==
              expected);
}

}  // namespace
}  // namespace soundstage::test
