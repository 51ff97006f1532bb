#pragma once

#include <algorithm>
#include <cmath>

#include "cli/chain/element_spec.h"
#include "cli/plot/svg_chart.h"

namespace soundstage::cli {

inline double db(double power) {
  return 10 * std::log10(std::max(power, 1e-6));
}

/// From 20 Hz to 20 kHz, with no panels yet.
inline Chart over_frequency(const ElementSpec& element, int points_an_octave) {
  Chart chart{element.text(), "Frequency, Hz", {}, true, {}};
  for (int step = 0; step <= 10 * points_an_octave; ++step) {
    chart.x.push_back(20 * std::pow(1000, step / (10.0 * points_an_octave)));
  }
  return chart;
}

}  // namespace soundstage::cli
