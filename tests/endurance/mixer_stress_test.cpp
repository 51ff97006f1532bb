// The mixer while another thread rebuilds the pipeline around it.

#include <gmock/gmock.h>

#include <semaphore>

#include "endurance/meddler.h"
#include "pipelines/live_mix.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

constexpr unsigned kSequences = 4;
constexpr int kSteps = 80;

template <class Choices>
auto any_of(const Choices& choices, Random& random) {
  return choices[random.below(choices.size())];
}

/// mixer → tee → a sink that records, with other sources and branches that come and go.
class Studio {
 public:
  explicit Studio(unsigned seed)
      : random_(seed),
        mix_(
            "audiotestsrc volume=0.1 ! audio/x-raw,rate=48000 ! stagemixer name=m ! tee name=t "
            "allow-not-linked=true ! fakesink name=out") {
    mix_.record(mix_.pad("out", "sink").get());
  }

  LiveMix& mix() { return mix_; }

  /// Returns false if the mix stands still.
  bool wait() {
    const std::size_t wanted = mix_.frames_recorded() + 1 + random_.below(1500);
    for (int turn = 0; turn < 60000 && mix_.frames_recorded() < wanted; ++turn) g_usleep(500);
    return mix_.frames_recorded() >= wanted;
  }

  void take_a_random_step() {
    constexpr std::array kOutputs{"auto", "stereo", "3.0", "ambix", "bef-format"};
    switch (random_.below(5)) {
      case 0:
        return source_ ? remove(source_) : add_source();
      case 1:
      case 2:
        return branch_ ? remove(branch_) : add_branch();
      case 3:
        return relink();
      default:
        return mix_.set("output", any_of(kOutputs, random_));
    }
  }

 private:
  Owned<GstPad> request(const char* element, const char* kind) const {
    return Owned<GstPad>(gst_element_request_pad_simple(mix_.part(element).get(), kind));
  }

  void add_source() {
    constexpr std::array kCaps{"format=S16LE,channels=1", "format=F64LE,channels=2"};
    GstElement* bin = gst_parse_bin_from_description(
        (std::string("audiotestsrc volume=0.1 ! capsfilter caps=audio/x-raw,") +
         any_of(kCaps, random_))
            .c_str(),
        TRUE, nullptr);
    gst_bin_add(GST_BIN(mix_.pipeline()), bin);
    const Owned<GstPad> output(gst_element_get_static_pad(bin, "src"));
    gst_pad_set_offset(output.get(), static_cast<gint64>(time_of(mix_.frames_recorded())));
    source_ = request("m", "sink_%u");
    g_object_set(source_.get(), "distance", random_.between(0, 12), nullptr);
    EXPECT_EQ(gst_pad_link(output.get(), source_.get()), GST_PAD_LINK_OK);
    gst_element_sync_state_with_parent(bin);
  }

  /// Each takes any output, so the mixer never has to give up.
  void add_branch() {
    constexpr std::array kCaps{"format=S16LE", "format=F32LE",
                               "format=S16LE,layout=non-interleaved",
                               "format=F32LE,layout=non-interleaved"};
    const Owned<GstPad> input = mix_.add(std::string("capsfilter caps=audio/x-raw,") +
                                         any_of(kCaps, random_) + " ! fakesink async=false");
    branch_ = request("t", "src_%u");
    EXPECT_EQ(gst_pad_link(branch_.get(), input.get()), GST_PAD_LINK_OK);
  }

  /// Takes a request pad away, with the bin that it is linked to.
  void remove(Owned<GstPad>& pad) {
    const Owned<GstElement> bin(
        gst_pad_get_parent_element(Owned<GstPad>(gst_pad_get_peer(pad.get())).get()));
    // Keeps a source from finding itself unlinked, which is an error of its own.
    if (GST_PAD_IS_SINK(pad.get())) {
      gst_pad_send_event(pad.get(), gst_event_new_flush_start());
      gst_element_set_state(bin.get(), GST_STATE_NULL);
    }
    // A tee's pad that goes while it is sending its first events would send a buffer without them.
    std::optional<gst::StreamLock> between_buffers;
    const Owned<GstPad> tee_input = mix_.pad("t", "sink");
    if (GST_PAD_IS_SRC(pad.get())) between_buffers.emplace(tee_input.get());
    gst_element_release_request_pad(Owned<GstElement>(gst_pad_get_parent_element(pad.get())).get(),
                                    pad.get());
    gst_element_set_state(bin.get(), GST_STATE_NULL);
    gst_bin_remove(GST_BIN(mix_.pipeline()), bin.get());
    pad.reset();
  }

  /// With a buffer held in a probe, and another change while the pad has no peer.
  void relink() {
    const Owned<GstPad> output = mix_.pad("m", "src");
    const Owned<GstPad> input = mix_.pad("t", "sink");
    mix_.probe(output.get(), GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo*) {
      held_.release();
      linked_.acquire();
      return GST_PAD_PROBE_REMOVE;
    });
    ASSERT_TRUE(held_.try_acquire_for(std::chrono::seconds(30)));
    gst_pad_unlink(output.get(), input.get());
    branch_ ? remove(branch_) : add_branch();
    EXPECT_EQ(gst_pad_link(output.get(), input.get()), GST_PAD_LINK_OK);
    linked_.release();
  }

  Random random_;
  std::binary_semaphore held_{0};
  std::binary_semaphore linked_{0};
  LiveMix mix_;
  Owned<GstPad> source_;
  Owned<GstPad> branch_;
};

TEST(MixerStress, RandomRelinkingLosesNoFrame) {
  for (unsigned seed = 1; seed <= kSequences && !HasFailure(); ++seed) {
    Studio studio(seed);
    LiveMix& mix = studio.mix();
    const Meddler meddler(mix.part("m").get(), Meddler::Kind::kGliding, seed);
    gst_element_set_state(mix.pipeline(), GST_STATE_PLAYING);
    for (int step = 0; step < kSteps && !HasFailure(); ++step) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", step " << step);
      EXPECT_TRUE(studio.wait());
      studio.take_a_random_step();
      EXPECT_THAT(mix.complaints(), testing::IsEmpty());
    }
    gst_element_send_event(mix.pipeline(), gst_event_new_eos());
    const std::vector<Take> takes = mix.play();
    EXPECT_GT(takes.size(), 10U);
    for (const Take& take : takes) EXPECT_LT(peak(take.audio), 1000);
  }
}

}  // namespace
}  // namespace soundstage::test
