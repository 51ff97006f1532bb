#pragma once

#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "filters/real_fft.h"

namespace soundstage {

/// A matrix of impulse responses, cut into equal parts and transformed. It never changes, so many
/// convolvers can share one.
class PartitionedResponses {
 public:
  struct Path {
    std::size_t input;
    std::size_t output;
    std::vector<float> response;
  };

  /// `block` is a multiple of 16. An input and an output that no path joins cost nothing.
  PartitionedResponses(const std::vector<Path>& paths, std::size_t block);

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
  std::vector<std::vector<Part>> parts_by_output_;
};

/// Convolution by uniformly partitioned overlap-save, with a latency of one block.
class Convolver {
 public:
  explicit Convolver(std::shared_ptr<const PartitionedResponses> responses);

  std::size_t latency() const { return responses_->block_; }
  void process(Input in, Output out);
  void reset();

  /// One product in the sum for an output.
  struct Product {
    Spectrum signal;
    Spectrum response;
  };
  /// For those who bring their own spectra.
  static void sum(std::span<const Product> products, Spectrum total, std::size_t bins);

 private:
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
