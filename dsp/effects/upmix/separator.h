#pragma once

#include <soundstage/upmix.h>

#include <cstddef>

#include "effects/upmix/stems.h"

namespace soundstage {

/// Takes stereo apart into stems whose powers add up to the input's. It runs on its owner's clock.
class Separator {
 public:
  static constexpr double kTickSeconds = 0.002;

  Separator() = default;
  Separator(const Separator&) = delete;
  Separator& operator=(const Separator&) = delete;
  virtual ~Separator() = default;

  /// Takes the settings that are the method's own as targets.
  virtual void aim(const UpmixSettings& /*settings*/) noexcept {}
  /// Forgets all audio and jumps to the targets.
  virtual void restart(const Extraction& extraction) noexcept = 0;
  /// `extraction` changes in small steps. Returns whether it needs more ticks even if that stays.
  virtual bool tick(const Extraction& extraction) noexcept = 0;
  /// Takes at most kBlockFrames.
  virtual void process(Input stereo, Output stems) noexcept = 0;
  virtual std::size_t latency() const noexcept { return 0; }
  /// Whether the programme has shown itself to be matrix-encoded.
  virtual bool hears_encoder() const noexcept { return false; }
};

}  // namespace soundstage
