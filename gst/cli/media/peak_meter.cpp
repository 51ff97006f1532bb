#include "cli/media/peak_meter.h"

#include <algorithm>

#include "core/control_clock.h"
#include "design/units.h"

namespace soundstage::cli {
namespace {

constexpr std::size_t kMeterReach = 12;

}  // namespace

PeakMeter::PeakMeter(std::size_t channels, double floor_db)
    : floor_(static_cast<float>(amplitude_from_db(floor_db))),
      meter_(kMeterReach),
      block_(channels, meter_.history() + kBlockFrames),
      peaks_(1, kBlockFrames) {}

void PeakMeter::add(Samples samples) {
  std::vector<const float*> starts(block_.channels());
  for (std::size_t c = 0; c < starts.size(); ++c) starts[c] = samples.data() + c;
  add(starts, starts.size(), samples.size() / starts.size());
}

void PeakMeter::add(const std::vector<const float*>& starts, std::size_t stride, std::size_t frames,
                    bool counts) {
  const std::size_t history = meter_.history();
  for (std::size_t done = 0; done < frames; done += kBlockFrames) {
    const std::size_t count = std::min<std::size_t>(kBlockFrames, frames - done);
    const Output fresh = block_.view().slice(history, count);
    for (std::size_t c = 0; c < starts.size(); ++c) {
      float* const plane = fresh[c];
      for (std::size_t i = 0; i < count; ++i) plane[i] = starts[c][(done + i) * stride];
    }
    if (counts) {
      meter_.measure(fresh, std::max(peak_, floor_), peaks_[0]);
      if (!kernels::within(peaks_.view(count), peak_))
        peak_ = std::max(peak_, *std::max_element(peaks_[0], peaks_[0] + count));
    }
    for (std::size_t c = 0; c < starts.size(); ++c)
      std::copy_n(block_[c] + count, history, block_[c]);
  }
}

void PeakMeter::finish() {
  const float silence = 0;
  add(std::vector(block_.channels(), &silence), 0, meter_.history());
}

std::optional<double> PeakMeter::db() const {
  return peak_ > floor_ ? std::optional(20 * std::log10(double{peak_})) : std::nullopt;
}

}  // namespace soundstage::cli
