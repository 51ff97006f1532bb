#pragma once

#include <ebur128.h>

#include <memory>

#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// Integrated loudness by ITU-R BS.1770. Of a sound field it measures the pressure, W.
class LoudnessMeter {
 public:
  explicit LoudnessMeter(const AudioFormat& format);

  void add(Samples samples);
  /// Minus infinity for silence, and for less than 0.4 s.
  double lufs() const;

 private:
  struct Destroy {
    void operator()(ebur128_state* state) const { ebur128_destroy(&state); }
  };

  std::unique_ptr<ebur128_state, Destroy> state_;
  std::size_t channels_;
  double offset_db_;
};

}  // namespace soundstage::cli
