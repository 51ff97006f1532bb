#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "filters/real_fft.h"

namespace soundstage {

/// A matrix of impulse responses, cut into equal parts and transformed. Many convolvers can
/// share one that does not change.
class PartitionedResponses {
 public:
  struct Path {
    std::size_t input;
    std::size_t output;
    std::vector<float> response;
  };

  /// `block` is a multiple of 16. An input and an output that no path joins cost nothing.
  PartitionedResponses(const std::vector<Path>& paths, std::size_t block);

  /// What replace() works in.
  struct Workspace {
    explicit Workspace(std::size_t block) : fft(2 * block), padded(1, fft.size()) {}

    RealFft fft;
    AudioBuffer padded;
  };
  /// Gives a path another response of the same length, times `gain`. Does not allocate.
  void replace(std::size_t path, std::span<const float> response, float gain, Workspace& space);

 private:
  friend class Convolver;

  struct Part {
    std::size_t input;
    std::size_t age;  ///< In blocks.
    Spectrum spectrum;
  };

  std::size_t block_;
  std::size_t inputs_ = 0;
  std::size_t ages_ = 0;
  Spectra spectra_{0, 0};
  std::vector<std::size_t> first_parts_;  // of each path, among the spectra
  std::vector<std::vector<Part>> parts_by_output_;
};

/// Convolution by uniformly partitioned overlap-save, with a latency of one block.
class Convolver {
 public:
  explicit Convolver(std::shared_ptr<const PartitionedResponses> responses);

  std::size_t latency() const { return responses_->block_; }
  void process(Input in, Output out);
  void reset();

  /// Frames until the block is full.
  std::size_t room() const { return latency() - filled_; }
  /// After a full block, if the responses have been replaced since: the next block out fades from
  /// the old ones to the new. `scratch` holds two blocks.
  void fade_to_new_responses(float* scratch);

  /// One product in the sum for an output.
  struct Product {
    Spectrum signal;
    Spectrum response;
  };

 private:
  Spectrum heard(std::size_t input, std::size_t age);
  void convolve(std::size_t output, float* out);
  void convolve_block();

  std::shared_ptr<const PartitionedResponses> responses_;
  RealFft fft_;
  AudioBuffer inputs_;   // the last block, and the one being filled
  AudioBuffer outputs_;  // of which the second half is valid
  std::size_t filled_ = 0;
  Spectra history_;
  std::size_t newest_ = 0;
  std::vector<Product> products_;
  Spectra sum_;
};

}  // namespace soundstage
