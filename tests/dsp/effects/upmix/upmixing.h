#pragma once

#include <soundstage/upmix.h>

#include "support/measures.h"

namespace soundstage::test {

// The channels of 5.1.
inline constexpr std::size_t kL = 0;
inline constexpr std::size_t kR = 1;
inline constexpr std::size_t kC = 2;
inline constexpr std::size_t kLfe = 3;
inline constexpr std::size_t kLs = 4;
inline constexpr std::size_t kRs = 5;

inline constexpr std::size_t kTwoSeconds = 2 * kRate;

/// Upmixes mono or stereo.
inline Audio upmix(const Audio& in, const UpmixSettings& settings = {},
                   const char* output = "5.1") {
  return render(make_upmix, settings, in, between(in.size() == 1 ? "mono" : "stereo", output));
}

/// What an adaptive upmix does to `wanted` while `other` plays too: half the sum of two runs
/// between which `other` changes sign.
inline Audio upmix_beside(const Audio& wanted, const Audio& other,
                          const UpmixSettings& settings = {}) {
  return 0.5 * (upmix(wanted + other, settings) + upmix(wanted - other, settings));
}

}  // namespace soundstage::test
