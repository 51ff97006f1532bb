#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>

#include "upmix/stems.h"

namespace soundstage {

/// Takes stereo apart into stems whose powers add up to the input's.
class Separator {
 public:
  Separator() = default;
  Separator(const Separator&) = delete;
  Separator& operator=(const Separator&) = delete;
  virtual ~Separator() = default;

  /// Takes at most kBlockFrames. `extraction` changes only on clock ticks, in small steps.
  virtual void process(Input stereo, const Extraction& extraction, Output stems) noexcept = 0;
  virtual std::size_t latency() const noexcept = 0;
  virtual void reset() noexcept = 0;
};

}  // namespace soundstage
