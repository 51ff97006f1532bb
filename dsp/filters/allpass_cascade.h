#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace soundstage {

/// Delay all-passes in a row: flat, with a dense and uneven impulse response.
class AllpassCascade {
 public:
  /// The all-pass (g + z^-N) / (1 + g z^-N): an echo every N frames, with a flat response.
  struct Echo {
    std::size_t frames;  ///< At least 1.
    float gain;          ///< Between -1 and 1.
  };

  /// There is at least one.
  explicit AllpassCascade(std::vector<Echo> sections);

  /// `count` cascades that are unlike each other, and die away within 60 ms. Each is the best of a
  /// few seeded candidates, judged in continuous time so that every rate gets the same ones.
  static std::vector<AllpassCascade> design(std::size_t count, std::size_t sections,
                                            std::uint64_t seed, int rate);

  /// `in` and `out` may be the same.
  void process(const float* in, float* out, std::size_t frames);
  void reset() { rings_.clear(); }

 private:
  std::vector<Echo> sections_;
  /// One for each section, whose length is a power of two. Its start is repeated after its end.
  AudioBuffer rings_;
  std::size_t position_ = 0;
};

}  // namespace soundstage
