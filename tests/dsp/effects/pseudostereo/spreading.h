#pragma once

#include <soundstage/pseudostereo.h>

#include "design/units.h"
#include "support/measures.h"
#include "support/stereo_image.h"

namespace soundstage::test::spreading {

using S = PseudostereoSettings;

constexpr std::size_t kLength = kRate / 4;

inline Audio respond(const S& settings, const Audio& in = {impulse(kLength)},
                     const char* output = "stereo") {
  return render(make_pseudostereo, settings, in,
                between(in.size() == 1 ? "mono" : "stereo", output));
}

inline double power_db(const std::vector<Complex>& gains) {
  double power = 0;
  for (const Complex gain : gains) power += std::norm(gain);
  return db(power);
}

inline StereoImage image_at(const Audio& out, double hertz) {
  return stereo_image(response_at(out[0], hertz), response_at(out[1], hertz));
}

inline Complex patent_allpass(double hertz) {
  const Complex delay = std::polar(1.0, -2 * kPi * hertz / kRate);
  Complex gain = delay;
  for (const double pole_hertz : {152, 300, 300, 437, 614, 1718, 2856, 3683, 4804, 6018}) {
    const double h = std::tan(kPi / 4 - kPi * pole_hertz / kRate);
    gain *= std::pow((delay - h) / (1.0 - h * delay), 2);
  }
  return gain;
}

}  // namespace soundstage::test::spreading
