#include "cli/plots.h"

#include <cmath>
#include <random>

#include "cli/failure.h"
#include "cli/probe.h"
#include "core/units.h"
#include "theory/localisation.h"

namespace soundstage::cli {
namespace {

using Gains = std::vector<std::complex<double>>;

double db(double power) { return 10 * std::log10(std::max(power, 1e-6)); }

/// The complex gain on each loudspeaker of a steady tone, played with `source` on the input
/// channels. Tones work for the elements that adapt to their input, as impulses would not.
Localisation localise_tone(const ElementSpec& element, const Layout& input,
                           const std::vector<double>& source, double hertz) {
  constexpr std::size_t kFrames = kProbeRate / 2;
  constexpr std::size_t kMeasured = kProbeRate / 10;
  constexpr double kAmplitude = 0.1;
  AudioBuffer signal(input.size(), kFrames);
  for (std::size_t i = 0; i < kFrames; ++i) {
    const double sample = kAmplitude * std::cos(2 * kPi * hertz * static_cast<double>(i) / kProbeRate);
    for (std::size_t c = 0; c < source.size(); ++c) signal[c][i] = static_cast<float>(source[c] * sample);
  }
  const Recording out = record(element, input, signal.view());
  Gains gains = transform_at(out.audio.view().slice(kFrames - 2 * kMeasured, kMeasured), hertz);
  for (auto& gain : gains) gain *= 2 / (kAmplitude * kMeasured);
  return localise(out.layout, gains);
}

Chart against_pan(const ElementSpec& element) {
  const Layout stereo = Layout::named("stereo");
  Chart chart{element.text(), "Pan angle of a stereo source, degrees: 45 is left, -45 right", {}, false, {}};
  Panel direction{"Direction of the energy vector, degrees", -30, 30, {{"1 kHz", {}}, {"10 kHz", {}}, {"stereo", {}, true}}};
  Panel sharpness{"Length of the energy vector", 0.8, 1, direction.curves};
  Panel power{"Power, dB", -1, 1, direction.curves};
  for (int angle = -45; angle <= 45; angle += 3) {
    chart.x.push_back(angle);
    const std::vector<double> source{std::cos(radians(45 - angle)), std::sin(radians(45 - angle))};
    const std::array heard{localise_tone(element, stereo, source, 1000),
                           localise_tone(element, stereo, source, 10000), localise(stereo, source)};
    for (std::size_t c = 0; c < heard.size(); ++c) {
      direction.curves[c].values.push_back(heard[c].energy.azimuth_degrees());
      sharpness.curves[c].values.push_back(heard[c].energy.length());
      power.curves[c].values.push_back(db(heard[c].power));
    }
  }
  chart.panels = {direction, sharpness, power};
  return chart;
}

}  // namespace

Chart plot(const std::string& kind, const ElementSpec& element) {
  if (kind.empty() || kind == "pan") return against_pan(element);
  throw Failure(Exit::kBadUsage, "there is no plot \"" + kind + "\"; choose pan");
}

}  // namespace soundstage::cli
