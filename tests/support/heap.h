#pragma once

#include <malloc.h>

namespace soundstage::test {

/// What the process has allocated and not yet freed.
inline double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

}  // namespace soundstage::test
