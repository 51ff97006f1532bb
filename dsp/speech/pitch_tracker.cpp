#include "speech/pitch_tracker.h"

#include "speech/spectrum_kernels.h"

namespace soundstage::dialogue {
namespace {

enum Row { kLastPhase, kLastTurn, kChange, kRows };

}  // namespace

PitchTracker::PitchTracker(const Bands& bands)
    : bins_(bands.bins_of(kLowBands)), spectra_(kRows, bins_) {}

void PitchTracker::follow(Spectrum spectrum, const PerBand& powers, const Bands& bands,
                          Frame& frame) {
  const Spectrum change = spectra_[kChange];
  change_of_turn(spectrum, spectra_[kLastPhase], spectra_[kLastTurn], change, bins_);
  bands.gather(change.re, frame.steadiness, kLowBands);
  bands.gather(change.im, frame.glide, kLowBands);
  for (std::size_t k = 0; k < kLowBands; ++k) {
    frame.steadiness[k] /= powers[k] + kLeastBandPower;
    frame.glide[k] /= powers[k] + kLeastBandPower;
  }
}

void PitchTracker::reset() {
  spectra_.clear();
}

}  // namespace soundstage::dialogue
