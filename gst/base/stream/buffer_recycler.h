#pragma once

#include <gst/gst.h>

#include <cstddef>

#include "base/handles.h"

namespace soundstage::gst {

/// Hands out unfilled buffers, and keeps the last small one that came back. For a few frames,
/// allocating and freeing cost more than most effects do, and so does the queue of a stock pool.
class BufferRecycler {
 public:
  /// It may outlive this.
  Owned<GstBuffer> take(std::size_t bytes);

 private:
  Owned<GstBufferPool> pool_;
  std::size_t last_bytes_ = 0;
};

}  // namespace soundstage::gst
