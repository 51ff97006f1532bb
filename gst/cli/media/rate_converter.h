#pragma once

#include <cstdint>
#include <vector>

#include "cli/media/audio_format.h"
#include "cli/media/av.h"

namespace soundstage::cli {

/// Changes the rate of any number of channels, with no delay. What it returns lasts until the next
/// call.
class RateConverter {
 public:
  RateConverter(std::size_t channels, int from, int to);

  Samples convert(Samples samples);
  /// The rest, which makes the whole last as long as the input did.
  Samples finish();
  /// How far the input has run ahead of the output.
  double lag_seconds() const {
    return static_cast<double>(frames_in_) / from_ - static_cast<double>(frames_out_) / to_;
  }

 private:
  int from_;
  int to_;
  /// One for each channel, since libswresample takes 64 at most.
  std::vector<av::Owned<SwrContext>> channels_;
  std::int64_t frames_in_ = 0;
  std::int64_t frames_out_ = 0;
  std::vector<float> plane_in_;
  std::vector<float> plane_out_;
  std::vector<float> output_;
};

}  // namespace soundstage::cli
