// Small buffers are used again, which nobody downstream may notice.

#include <gtest/gtest.h>

#include <functional>

#include "support/harness.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 64;

class SmallBuffers : public testing::Test {
 protected:
  SmallBuffers() {
    harness.begin(Layout::named("stereo"));
    for (int warm_up = 0; warm_up < 8; ++warm_up) next();
  }

  Owned<GstBuffer> next() {
    harness.push(noise(2, kFrames, ++seed_), {kFrames});
    return Owned<GstBuffer>(gst_harness_try_pull(harness.get()));
  }

  Harness harness{"stereoenhance", Layout::named("stereo")};

 private:
  unsigned seed_ = 0;
};

TEST_F(SmallBuffers, NothingThatWasDoneToOneShowsInALaterOne) {
  const std::vector<std::function<void(GstBuffer*)>> deeds{
      [](GstBuffer* buffer) { GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_GAP); },
      [](GstBuffer* buffer) { buffer->dts = 1; },
      [](GstBuffer* buffer) { gst_buffer_resize(buffer, 8, 64); },
      [](GstBuffer* buffer) { gst_buffer_remove_all_memory(buffer); },
      [](GstBuffer* buffer) {
        gst_buffer_add_protection_meta(buffer, gst_structure_new_empty("note"));
      }};
  for (const auto& deed : deeds) {
    deed(next().get());
    const Owned<GstBuffer> later = next();
    gpointer state = nullptr;
    EXPECT_FALSE(GST_BUFFER_FLAG_IS_SET(later.get(), GST_BUFFER_FLAG_GAP));
    EXPECT_FALSE(GST_BUFFER_DTS_IS_VALID(later.get()));
    EXPECT_EQ(length(to_audio(later.get(), 2)), kFrames);
    EXPECT_EQ(gst_buffer_iterate_meta(later.get(), &state), nullptr);
    EXPECT_TRUE(gst_buffer_is_writable(later.get()));
  }
}

TEST_F(SmallBuffers, ACopyThatSharesTheMemoryKeepsItsSamples) {
  const Owned<GstBuffer> copy(gst_buffer_copy(next().get()));
  const Audio samples = to_audio(copy.get(), 2);
  for (int more = 0; more < 4; ++more) next();
  EXPECT_TRUE(to_audio(copy.get(), 2) == samples);
}

TEST_F(SmallBuffers, OneOutlivesTheStream) {
  const Owned<GstBuffer> kept = next();
  const Audio samples = to_audio(kept.get(), 2);
  gst_element_set_state(harness.element(), GST_STATE_NULL);
  EXPECT_TRUE(to_audio(kept.get(), 2) == samples);
}

}  // namespace
}  // namespace soundstage::test
