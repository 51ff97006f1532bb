#include "cli/chain/offline_chain.h"

#include <utility>

namespace soundstage::cli {
namespace {

using gst::Owned;

gboolean answer_with_caps(GstPad* pad, GstObject* parent, GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS) return gst_pad_query_default(pad, parent, query);
  auto* taken = static_cast<GstCaps*>(pad->querydata);
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  const Owned<GstCaps> caps(filter != nullptr
                                ? gst_caps_intersect_full(filter, taken, GST_CAPS_INTERSECT_FIRST)
                                : gst_caps_ref(taken));
  gst_query_set_caps_result(query, caps.get());
  return TRUE;
}

}  // namespace

OfflineChain::OfflineChain(const std::vector<ElementSpec>& elements, int rate, const Layout& output,
                           Receiver receiver, Warn warn)
    : receiver_(std::move(receiver)),
      warn_(std::move(warn)),
      taken_(float_caps(0, output)),
      end_(bare_pad(GST_PAD_SINK)),
      feed_(job_, elements, rate) {
  const auto on_buffer = [](GstPad* pad, GstObject* /*parent*/, GstBuffer* buffer) {
    return static_cast<OfflineChain*>(pad->chaindata)->receive(Owned<GstBuffer>(buffer).get());
  };
  const auto on_event = [](GstPad* /*pad*/, GstObject* /*parent*/, GstEvent* event) -> gboolean {
    gst_event_unref(event);
    return TRUE;
  };
  gst_pad_set_chain_function_full(end_.get(), on_buffer, this, nullptr);
  gst_pad_set_event_function_full(end_.get(), on_event, nullptr, nullptr);
  gst_pad_set_query_function_full(end_.get(), answer_with_caps, taken_.get(), nullptr);
  gst_pad_link(pad_of(feed_.last(), "src").get(), end_.get());
  job_.start();
}

void OfflineChain::push(const Layout& layout, Samples samples, float gain) {
  const bool taken = feed_.push(layout, samples, gain);
  check();
  if (!taken) throw Failure(Exit::kBadUsage, "the elements can make no output of " + layout.name());
}

void OfflineChain::finish() {
  feed_.end();
  check();
}

gst::AudioCaps OfflineChain::output() const {
  return gst::AudioCaps::read(Owned<GstCaps>(gst_pad_get_current_caps(end_.get())).get());
}

std::uint64_t OfflineChain::limited_frames() const {
  guint64 frames = 0;
  g_object_get(feed_.last(), "limited-frames", &frames, nullptr);
  return frames;
}

GstFlowReturn OfflineChain::receive(GstBuffer* buffer) try {
  const gst::MappedBuffer bytes(buffer, GST_MAP_READ);
  receiver_({reinterpret_cast<const float*>(bytes.data()), bytes.size() / sizeof(float)});
  return GST_FLOW_OK;
} catch (...) {
  thrown_ = std::current_exception();  // it cannot pass through GStreamer's C
  return GST_FLOW_ERROR;
}

void OfflineChain::check() {
  if (thrown_) std::rethrow_exception(thrown_);
  job_.check(warn_);
}

}  // namespace soundstage::cli
