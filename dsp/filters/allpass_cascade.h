#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "filters/delay_allpass.h"

namespace soundstage {

/// Delay all-passes in a row: flat, with a dense and uneven impulse response.
class AllpassCascade {
 public:
  /// `count` cascades that are unlike each other, and die away within 60 ms. Each is the best of a
  /// few seeded candidates, judged in continuous time so that every rate gets the same ones.
  static std::vector<AllpassCascade> design(std::size_t count, std::size_t sections,
                                            std::uint64_t seed, int rate);

  /// Takes at most kBlockFrames. `in` and `out` may be the same.
  void process(const float* in, float* out, std::size_t frames) {
    for (DelayAllpass& section : sections_) {
      section.process(in, out, frames);
      in = out;
    }
  }

  void reset() {
    for (DelayAllpass& section : sections_) section.reset();
  }

 private:
  std::vector<DelayAllpass> sections_;
};

}  // namespace soundstage
