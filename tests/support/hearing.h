#pragma once

#include "files/sofa.h"
#include "support/decoding.h"

// Binaural output against the head that libmysofa installs.

namespace soundstage::test {

inline constexpr int kHeadRate = 44100;

inline Audio measured_ears(double azimuth) {
  static const HrtfSet head = read_sofa(default_sofa_path());
  const auto& ears = head.nearest(Vector3::toward(azimuth)).ears;
  return {ears[0].response, ears[1].response};
}

inline Audio rendered_ears(double azimuth, int order, FieldOutput output = FieldOutput::kBinaural,
                           int rate = kHeadRate) {
  const Audio in =
      spread(impulse(rate / 10, rate / 50), harmonics(order, Vector3::toward(azimuth)));
  return render(make_ambidecode, AmbidecodeSettings{.output = output}, in,
                {rate, Layout::unpositioned(in.size()), Layout::named("stereo")});
}

/// Around 400 Hz: at any one frequency a measurement has ripples that are not the head's.
inline double time_difference_us(const Audio& ears, int rate = kHeadRate) {
  std::vector<double> differences;
  for (const double hertz : log_spaced(300, 500, 9)) {
    differences.push_back(
        std::arg(response_at(ears[0], hertz, rate) / response_at(ears[1], hertz, rate)) /
        (2 * kPi * hertz) * 1e6);
  }
  return mean(differences);
}

inline std::vector<double> level_differences(const Audio& ears) {
  const Audio padded = join(ears, silent(2, 8192 - length(ears)));
  return band_gains_db({padded[0]}, {padded[1]}, 300, kHeadRate);
}

/// How far the differences between the ears are from the head's, on average round the horizon.
struct CueErrors {
  double level_db;
  double time_us;
};

inline CueErrors binaural_errors(int order) {
  std::vector<double> levels;
  std::vector<double> times;
  for (int azimuth = -180; azimuth < 180; azimuth += 10) {
    const Audio ours = rendered_ears(azimuth, order);
    const Audio truth = measured_ears(azimuth);
    times.push_back(std::abs(time_difference_us(ours) - time_difference_us(truth)));
    const std::vector<double> our_levels = level_differences(ours);
    const std::vector<double> true_levels = level_differences(truth);
    for (std::size_t b = 0; b < true_levels.size(); ++b)
      levels.push_back(std::abs(our_levels[b] - true_levels[b]));
  }
  return {mean(levels), mean(times)};
}

}  // namespace soundstage::test
