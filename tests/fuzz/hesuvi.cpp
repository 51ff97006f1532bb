// Any bytes are either refused, or give finite responses of one length for two loudspeakers or
// more.

#include "files/hesuvi.h"

#include <soundstage/processor.h>

#include <algorithm>
#include <cmath>

#include "fuzzer.h"

namespace soundstage::fuzz {

void try_input(std::string_view bytes) {
  const std::string path = file_with(bytes);
  try {
    const HrtfSet set = read_hesuvi(path);
    check(set.rate >= kMinRate && set.rate <= kMaxRate && set.measurements.size() >= 2);
    for (const HrtfSet::Measurement& each : set.measurements) {
      for (const HrtfSet::Ear& ear : each.ears) {
        check(ear.response.size() == set.measurements[0].ears[0].response.size());
        check(std::ranges::all_of(ear.response, [](float x) { return std::isfinite(x); }));
      }
    }
  } catch (const DesignError& error) {
    check(std::string_view(error.what()).find(path) != std::string_view::npos);
  }
}

}  // namespace soundstage::fuzz
