#pragma once

#include <cmath>
#include <cstddef>

#include "design/units.h"
#include "support/signals.h"

namespace soundstage::test {

/// Later by a time that starts at `seconds` and grows by `drift` seconds in each second.
inline Wave late(const Wave& wave, double seconds, double drift = 0, int rate = kRate) {
  constexpr int kReach = 12;
  Wave out(wave.size());
  for (std::size_t i = 0; i < wave.size(); ++i) {
    const double at = static_cast<double>(i) * (1 - drift) - seconds * rate + 1e-9;
    const auto first = static_cast<std::ptrdiff_t>(std::floor(at)) - kReach + 1;
    double sine = std::sin(kPi * (at - static_cast<double>(first)));
    for (std::ptrdiff_t n = first; n <= first + kReach + kReach - 1; ++n, sine = -sine) {
      if (n < 0 || n >= std::ssize(wave)) continue;
      const double x = at - static_cast<double>(n);
      out[i] +=
          static_cast<float>(wave[n] * sine / (kPi * x) * std::pow(1 - square(x / kReach), 3));
    }
  }
  return out;
}

/// Mono whose right side has that gain and lag.
inline Audio damaged(const Wave& wave, double gain, double seconds = 0, double drift = 0,
                     int rate = kRate) {
  const Wave right = seconds == 0 && drift == 0 ? wave : late(wave, seconds, drift, rate);
  return {wave, spread(right, {gain})[0]};
}

/// Hiss and hum, each about 26 dB under kLevel.
inline Audio tape_noise(std::size_t frames) {
  return 0.05 * noise(2, frames, 77) + spread(tone(50, frames), {0.05, 0.03}) +
         spread(tone(250, frames), {0.01, 0.01});
}

}  // namespace soundstage::test
