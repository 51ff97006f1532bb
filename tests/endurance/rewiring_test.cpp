// Every filter while its design, its links and the branches behind it all change at random.

#include <future>

#include "endurance/meddler.h"
#include "endurance/rig.h"

namespace soundstage::test {
namespace {

/// A tee behind the element, with a second branch that comes and goes.
class Switchboard {
 public:
  explicit Switchboard(Rig& rig)
      : bin_(GST_BIN(rig.pipeline())),
        tee_(gst_bin_get_by_name(bin_, "tee")),
        element_(rig.element()) {}

  /// Waits until the change has been made, between two of the element's input buffers.
  void change_at_random(Random& random) {
    std::packaged_task<void()> change([&, choice = random.below(4)] {
      if (choice == 0) return relink();
      remove_branch();
      if (choice > 1) add_branch(choice == 2 ? "S16LE" : "F64LE");
    });
    std::future<void> done = change.get_future();
    gst_pad_add_probe(
        Owned<GstPad>(gst_element_get_static_pad(element_, "sink")).get(),
        GST_PAD_PROBE_TYPE_BUFFER,
        [](GstPad*, GstPadProbeInfo*, gpointer task) {
          auto own = std::move(*static_cast<std::packaged_task<void()>*>(task));
          own();
          return GST_PAD_PROBE_REMOVE;
        },
        &change, nullptr);
    ASSERT_EQ(done.wait_for(std::chrono::minutes(2)), std::future_status::ready);
  }

 private:
  void relink() {
    gst_element_unlink(element_, tee_.get());
    EXPECT_TRUE(gst_element_link(element_, tee_.get()));
  }

  void add_branch(const std::string& format) {
    const std::string line =
        "capsfilter caps=audio/x-raw,format=" + format + " ! fakesink async=false";
    branch_ = gst_parse_bin_from_description(line.c_str(), TRUE, nullptr);
    gst_bin_add(bin_, branch_);
    gst_element_sync_state_with_parent(branch_);
    outlet_.reset(gst_element_request_pad_simple(tee_.get(), "src_%u"));
    EXPECT_EQ(gst_pad_link(outlet_.get(), GST_PAD(branch_->sinkpads->data)), GST_PAD_LINK_OK);
  }

  void remove_branch() {
    if (branch_ == nullptr) return;
    gst_element_release_request_pad(tee_.get(), outlet_.get());
    gst_element_set_state(branch_, GST_STATE_NULL);
    gst_bin_remove(bin_, std::exchange(branch_, nullptr));
  }

  GstBin* bin_;
  Owned<GstElement> tee_;
  GstElement* element_;
  GstElement* branch_ = nullptr;
  Owned<GstPad> outlet_;
};

class Rewiring : public testing::TestWithParam<FilterCase> {};

TEST_P(Rewiring, LosesNoFrameAndNeverStops) {
  Rig rig(GetParam().launch, raw_caps(GetParam().input), "tee name=tee");
  GstClockTime time = 0;
  rig.listen([&time](GstBuffer* buffer, std::uint64_t) {
    EXPECT_NEAR(buffer->pts, time, 2);
    time = buffer->pts + buffer->duration;
  });
  rig.set_state(GST_STATE_PLAYING);
  Switchboard switchboard(rig);
  {
    const Meddler glides(rig.element(), Meddler::Kind::kGliding, 1);
    const Meddler designs(rig.element(), Meddler::Kind::kRedesigning, 2);
    for (Random random(3); designs.changes() < 60 && !HasFailure();) {
      ASSERT_TRUE(rig.wait_for(static_cast<int>(1 + random.below(200)))) << rig.complaints();
      switchboard.change_at_random(random);
    }
  }
  ASSERT_TRUE(rig.wait_for(10)) << rig.complaints();
  gst_element_send_event(rig.pipeline(), gst_event_new_eos());
  rig.finish();
  EXPECT_EQ(rig.count().frames_out, rig.count().frames_in) << rig.complaints();
}

FOR_EVERY_FILTER(Rewiring);

}  // namespace
}  // namespace soundstage::test
