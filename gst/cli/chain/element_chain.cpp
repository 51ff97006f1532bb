#include "cli/chain/element_chain.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <utility>

#include "base/stream/audio_caps.h"

namespace soundstage::cli {
namespace {

gboolean answer_as_a_file(GstPad* pad, GstObject* parent, GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return gst_pad_query_default(pad, parent, query);
  gst_query_set_latency(query, FALSE, 0, GST_CLOCK_TIME_NONE);
  return TRUE;
}

}  // namespace

gst::Owned<GstCaps> float_caps(int rate, const Layout& layout) {
  gst::Owned<GstCaps> caps(gst_caps_new_simple("audio/x-raw", "format", G_TYPE_STRING,
                                               GST_AUDIO_NE(F32), "layout", G_TYPE_STRING,
                                               "interleaved", nullptr));
  if (rate > 0) gst_caps_set_simple(caps.get(), "rate", G_TYPE_INT, rate, nullptr);
  if (layout.size() > 0)
    gst_caps_set_simple(caps.get(), "channels", G_TYPE_INT, static_cast<int>(layout.size()),
                        nullptr);
  if (layout.size() > 1)
    gst_caps_set_simple(caps.get(), "channel-mask", GST_TYPE_BITMASK, layout.mask(), nullptr);
  return caps;
}

ElementChain::ElementChain(Job& job, const std::vector<ElementSpec>& elements, int rate,
                           GstClockTime time, GstClockTime heard_from)
    : pad_(bare_pad(GST_PAD_SRC)), rate_(rate), first_time_(time), heard_from_(heard_from) {
  gst_pad_set_query_function(pad_.get(), answer_as_a_file);
  job.blame(Exit::kBadUsage, "");
  for (const ElementSpec& each : elements) {
    GstElement* element = job.adopt(each.make());
    if (last_ != nullptr) {
      job.chain({last_, element});
    } else {
      gst_pad_link(pad_.get(), pad_of(element, "sink").get());
    }
    last_ = element;
  }
}

void ElementChain::tell(const PlaybackHints& hints) {
  levels_due_ |= hints.centre_level_db != hints_.centre_level_db ||
                 hints.surround_level_db != hints_.surround_level_db;
  caps_due_ |= hints.matrix_surround != hints_.matrix_surround;
  hints_ = {hints.centre_level_db, hints.surround_level_db, hints.matrix_surround};
}

bool ElementChain::push(const Layout& layout, Samples samples, float gain) {
  if (std::exchange(caps_due_, false) || layout != layout_) announce(layout);
  GstBuffer* buffer = gst_buffer_new_allocate(nullptr, samples.size_bytes(), nullptr);
  {
    const gst::MappedBuffer bytes(buffer, GST_MAP_WRITE);
    std::transform(samples.begin(), samples.end(), reinterpret_cast<float*>(bytes.data()),
                   [gain](float sample) { return gain * sample; });
  }
  if (std::exchange(levels_due_, false)) hints_.write_levels(buffer);
  const auto now = [this] { return first_time_ + GST_FRAMES_TO_CLOCK_TIME(frames_, rate_); };
  GST_BUFFER_PTS(buffer) = now();
  frames_ += samples.size() / layout.size();
  GST_BUFFER_DURATION(buffer) = now() - GST_BUFFER_PTS(buffer);
  return gst_pad_push(pad_.get(), buffer) == GST_FLOW_OK;
}

bool ElementChain::is_listened_to() const {
  const gst::Owned<GstQuery> query(
      gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new_empty(gst::kListeningQuery)));
  return gst_pad_peer_query(pad_.get(), query.get()) != FALSE;
}

void ElementChain::end() {
  gst_pad_push_event(pad_.get(), gst_event_new_eos());
}

void ElementChain::announce(const Layout& layout) {
  const bool first = layout_.size() == 0;
  if (!first && layout != layout_) heard_.reset();
  layout_ = layout;
  levels_due_ |= hints_.centre_level_db || hints_.surround_level_db;
  if (first) gst_pad_push_event(pad_.get(), gst_event_new_stream_start("soundstage"));
  const gst::Owned<GstCaps> caps = float_caps(rate_, layout);
  if (layout.is_field()) gst::state_content(caps.get(), layout);
  if (heard_) gst::state_heard(caps.get(), *heard_);
  if (hints_.matrix_surround) gst::state_matrix_surround(caps.get());
  gst_pad_push_event(pad_.get(), gst_event_new_caps(caps.get()));
  if (!first) return;
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = segment.position = heard_from_;
  gst_pad_push_event(pad_.get(), gst_event_new_segment(&segment));
}

}  // namespace soundstage::cli
