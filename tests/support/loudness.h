#pragma once

#include "analysis/k_weighting.h"
#include "filters/filter_bank.h"
#include "support/measures.h"

namespace soundstage::test {

/// K-weighted, with no gate and every channel counted alike.
inline double loudness_lufs(Audio audio, int rate = kRate) {
  FilterBank weighting(audio.size(), 2);
  const auto [shelf, highpass] = k_weighting(rate);
  std::vector<float*> planes;
  for (Wave& wave : audio) {
    weighting.set(planes.size(), {shelf, highpass});
    planes.push_back(wave.data());
  }
  const Output view(planes.data(), planes.size(), length(audio));
  weighting.process(view, view);
  return db(energy(audio) / static_cast<double>(length(audio)));
}

inline Audio at_lufs(double lufs, const Audio& audio, int rate = kRate) {
  return amplitude_from_db(lufs - loudness_lufs(audio, rate)) * audio;
}

inline double louder_db(const Audio& a, const Audio& b, int rate = kRate) {
  return loudness_lufs(a, rate) - loudness_lufs(b, rate);
}

}  // namespace soundstage::test
