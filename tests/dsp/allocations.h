#pragma once

#include <cstddef>

namespace soundstage::test {

/// How often this thread has called operator new.
extern thread_local std::size_t allocations;

}  // namespace soundstage::test
