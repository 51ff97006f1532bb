#include "design/validation.h"

#include <algorithm>

namespace soundstage {

void require_in_range(std::string_view setting, double value, Range range) {
  if (value >= range.min && value <= range.max) return;
  refuse(setting, " is ", value, ", but must be from ", range.min, " to ", range.max);
}

void require_valid(const Format& format) {
  constexpr Range kChannels{1, kMaxChannels};
  require_in_range("the rate", format.rate, {kMinRate, kMaxRate});
  require_in_range("the input channel count", static_cast<double>(format.input.size()), kChannels);
  require_in_range("the output channel count", static_cast<double>(format.output.size()),
                   kChannels);
  if (std::all_of(format.output.begin(), format.output.end(),
                  [](const Loudspeaker& speaker) { return speaker.is_lfe(); })) {
    refuse("the output (", format.output.name(),
           ") has only LFE channels; it needs a full-range loudspeaker");
  }
}

}  // namespace soundstage
