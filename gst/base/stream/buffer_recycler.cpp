#include "base/stream/buffer_recycler.h"

#include <atomic>
#include <new>
#include <utility>

namespace soundstage::gst {
namespace {

constexpr std::size_t kLargestKeptBytes = 4096;

/// A pool of one buffer, of any size. Any thread may give it back.
struct Pool {
  GstBufferPool parent;
  std::atomic<GstBuffer*> spare;
  std::size_t wanted_bytes;
};

Pool& own(gpointer pool) {
  return *static_cast<Pool*>(pool);
}

GstFlowReturn acquire(GstBufferPool* pool, GstBuffer** result, GstBufferPoolAcquireParams*) {
  Owned<GstBuffer> buffer(own(pool).spare.exchange(nullptr));
  if (!buffer || gst_buffer_get_size(buffer.get()) != own(pool).wanted_bytes) {
    buffer.reset(gst_buffer_new_allocate(nullptr, own(pool).wanted_bytes, nullptr));
    GST_BUFFER_FLAG_UNSET(buffer.get(), GST_BUFFER_FLAG_TAG_MEMORY);
  }
  *result = buffer.release();
  return GST_FLOW_OK;
}

/// One that was given other memory or metas, or whose memory is still shared, is not worth mending.
bool is_as_new(GstBuffer* buffer) {
  gpointer state = nullptr;
  return !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_TAG_MEMORY) &&
         gst_buffer_iterate_meta(buffer, &state) == nullptr &&
         gst_buffer_is_all_memory_writable(buffer) != FALSE;
}

void release(GstBufferPool* pool, GstBuffer* buffer) {
  if (!is_as_new(buffer)) return gst_buffer_unref(buffer);
  GST_BUFFER_FLAGS(buffer) = 0;
  buffer->pts = buffer->dts = buffer->duration = GST_CLOCK_TIME_NONE;
  buffer->offset = buffer->offset_end = GST_BUFFER_OFFSET_NONE;
  const Owned<GstBuffer> older(own(pool).spare.exchange(buffer));
}

void init_class(gpointer type_class, gpointer /*data*/) {
  auto* pool_class = static_cast<GstBufferPoolClass*>(type_class);
  pool_class->acquire_buffer = acquire;
  pool_class->reset_buffer = nullptr;
  pool_class->release_buffer = release;
  pool_class->stop = [](GstBufferPool* pool) -> gboolean {
    const Owned<GstBuffer> last(own(pool).spare.exchange(nullptr));
    return TRUE;
  };
}

GType pool_type() {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_BUFFER_POOL, "GstSoundstageBufferPool", sizeof(GstBufferPoolClass), init_class,
      sizeof(Pool),
      [](GTypeInstance* pool, gpointer) { new (&own(pool).spare) std::atomic<GstBuffer*>(); },
      GTypeFlags{});
  return type;
}

Owned<GstBufferPool> make_pool() {
  auto* pool = static_cast<GstBufferPool*>(gst_object_ref_sink(g_object_new(pool_type(), nullptr)));
  gst_buffer_pool_set_config(pool, gst_buffer_pool_get_config(pool));
  gst_buffer_pool_set_active(pool, TRUE);
  return Owned<GstBufferPool>(pool);
}

}  // namespace

Owned<GstBuffer> BufferRecycler::take(std::size_t bytes) {
  if (std::exchange(last_bytes_, bytes) != bytes || bytes > kLargestKeptBytes) {
    return Owned<GstBuffer>(gst_buffer_new_allocate(nullptr, bytes, nullptr));
  }
  if (!pool_) pool_ = make_pool();  // only now, because it holds two file descriptors
  GstBuffer* buffer = nullptr;
  own(pool_.get()).wanted_bytes = bytes;
  gst_buffer_pool_acquire_buffer(pool_.get(), &buffer, nullptr);
  return Owned<GstBuffer>(buffer);
}

}  // namespace soundstage::gst
