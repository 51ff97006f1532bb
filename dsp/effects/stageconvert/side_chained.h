#pragma once

#include <soundstage/stageconvert.h>

#include <cstddef>
#include <memory>

namespace soundstage {

/// For each end, how many of its channels are L, R, T, T4 and T5 with a side chain; 0 if it has
/// none. The side chain is the stream's last channel.
struct SideChains {
  std::size_t input = 0;
  std::size_t output = 0;
};

/// `conversion`, which knows nothing of those last channels, between the two ends of `format`.
std::unique_ptr<Effect<StageConvertSettings>> make_side_chained(
    std::unique_ptr<Effect<StageConvertSettings>> conversion, const Format& format,
    SideChains ends);

}  // namespace soundstage
