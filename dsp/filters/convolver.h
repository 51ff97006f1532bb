#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "filters/real_fft.h"

namespace soundstage {

/// Impulse responses, cut into parts and transformed. The first parts are one block long, and the
/// later ones of a long response are longer, which costs less. Many convolvers can share responses
/// that do not change.
class PartitionedResponses {
 public:
  struct Path {
    std::size_t input;
    std::size_t output;
    std::vector<float> response;
  };

  /// One term of a convolver's outputs: an input, through the response of one of the paths.
  struct Tap {
    std::size_t input;
    std::size_t output;
    std::size_t path;
    float gain = 1;

    bool operator==(const Tap&) const = default;
  };

  /// `block` is a multiple of 16. An input and an output that no path joins cost nothing.
  PartitionedResponses(const std::vector<Path>& paths, std::size_t block);

  /// The memory that the spectra take.
  std::size_t bytes() const;

  /// What replace() works in.
  struct Workspace {
    explicit Workspace(std::size_t block) : fft(2 * block), padded(1, fft.size()) {}

    RealFft fft;
    AudioBuffer padded;
  };
  /// Gives a path another response of the same length, times `gain`. No path may be longer than
  /// eight blocks. Does not allocate.
  void replace(std::size_t path, std::span<const float> response, float gain, Workspace& space);

 private:
  friend class Convolver;

  /// The parts of one length.
  struct Tier {
    std::size_t block;
    bool paced = false;     ///< Its work is spread over a block, so it lags by two.
    std::size_t first = 0;  ///< The frame of the responses at which it takes over.
    std::size_t ages = 0;   ///< The most parts that a path has.
    Spectra spectra{0, 0};
    std::vector<std::vector<Spectrum>> parts{};  ///< By path and age.

    void write(std::size_t path, std::span<const float> response, float gain, Workspace& space);
  };

  std::vector<Tier> tiers_;
  std::vector<Tap> taps_;  // the paths as they were given
  std::size_t inputs_ = 0;
  std::size_t outputs_ = 0;
};

/// Convolution by partitioned overlap-save, with a latency of one block.
class Convolver {
 public:
  using Tap = PartitionedResponses::Tap;

  /// Plays each path from its input to its output.
  explicit Convolver(const std::shared_ptr<const PartitionedResponses>& responses);
  /// Plays the taps that are chosen, which are at first none.
  Convolver(std::shared_ptr<const PartitionedResponses> responses, std::size_t inputs,
            std::size_t most_taps);
  Convolver(Convolver&&) noexcept;
  ~Convolver();

  std::size_t latency() const { return responses_->tiers_[0].block; }
  /// `in` and `out` may be the same.
  void process(Input in, Output out);
  /// Forgets all audio and jumps to the chosen taps.
  void reset();

  /// Frames until the block is full.
  std::size_t room() const;
  /// The output of the block that is being filled fades to these taps, and so does that of each
  /// longer one. Does not allocate.
  void choose(std::span<const Tap> taps) { chosen_.assign(taps.begin(), taps.end()); }

 private:
  class Stage;

  std::shared_ptr<const PartitionedResponses> responses_;
  std::vector<Tap> chosen_;
  std::vector<std::unique_ptr<Stage>> stages_;  // one for each tier
};

}  // namespace soundstage
