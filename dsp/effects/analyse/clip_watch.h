#pragma once

#include <soundstage/analyse.h>

#include <cstdint>

namespace soundstage::analyse {

/// Finds waves whose tops have been cut off at full scale.
class ClipWatch {
 public:
  ClipWatch(std::size_t channels, int rate) : rate_(rate), channels_(channels) {}

  void hear(Input in);
  std::optional<Finding> finding() const;

 private:
  struct Channel {
    float last = 0;
    int run = 0;  ///< Of equal samples at full scale, if the wave has run into it.
  };

  int rate_;
  std::vector<Channel> channels_;
  std::uint64_t frames_ = 0;
  std::uint64_t runs_ = 0;
  Stretches times_;
};

}  // namespace soundstage::analyse
