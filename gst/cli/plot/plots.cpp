#include "cli/plot/plots.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "cli/failure.h"
#include "cli/names.h"
#include "cli/plot/axes.h"
#include "cli/plot/probe.h"
#include "cli/plot/surround_plots.h"
#include "core/random.h"
#include "design/units.h"
#include "filters/real_fft.h"
#include "space/harmonics.h"
#include "space/localisation.h"

namespace soundstage::cli {
namespace {

using Gains = std::vector<std::complex<double>>;

/// The complex gain on each loudspeaker of a steady tone, played with `source` on the input
/// channels. Tones work for the elements that adapt to their input, as impulses would not.
Localisation localise_tone(const ElementSpec& element, const Layout& input,
                           const std::vector<double>& source, double hertz) {
  constexpr std::size_t kFrames = kProbeRate / 2;
  constexpr std::size_t kMeasured = kProbeRate / 10;
  constexpr double kAmplitude = 0.1;
  AudioBuffer signal(input.size(), kFrames);
  for (std::size_t i = 0; i < kFrames; ++i) {
    const double sample =
        kAmplitude * std::cos(2 * kPi * hertz * static_cast<double>(i) / kProbeRate);
    for (std::size_t c = 0; c < source.size(); ++c)
      signal[c][i] = static_cast<float>(source[c] * sample);
  }
  const Recording out = record(element, input, signal.view());
  Gains gains = transform_at(out.audio.view().slice(kFrames - 2 * kMeasured, kMeasured), hertz);
  for (auto& gain : gains) gain *= 2 / (kAmplitude * kMeasured);
  return localise(out.layout, gains);
}

Chart against_pan(const ElementSpec& element) {
  const Layout stereo = Layout::named("stereo");
  Chart chart{element.text(),
              "Pan angle of a stereo source, degrees: 45 is left, -45 right",
              {},
              false,
              {}};
  Panel direction{"Direction of the energy vector, degrees",
                  -30,
                  30,
                  {{"1 kHz", {}}, {"10 kHz", {}}, {"stereo", {}, true}}};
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

Chart against_frequency(const ElementSpec& element) {
  constexpr float kHeight = 0.1F;
  AudioBuffer impulse(1, kProbeRate / 2);
  impulse[0][kProbeRate / 8] = kHeight;
  const Recording out = record(element, Layout::named("mono"), impulse.view());

  Chart chart = over_frequency(element, 48);
  Curve position{"position", {}};
  Curve phasiness{"phasiness", {}};
  Curve power{"all channels", {}};
  Curve sum{"mono sum", {}};
  for (const double hertz : chart.x) {
    const Gains gains = transform_at(out.audio.view(), hertz);
    const Localisation heard = localise(out.layout, gains);
    const double edge = Vector3::toward(out.layout[0].azimuth_degrees).y;
    position.values.push_back(heard.velocity.y / edge);
    phasiness.values.push_back(heard.phasiness.y / edge);
    power.values.push_back(db(heard.power / square(kHeight)));
    const auto total = std::accumulate(gains.begin(), gains.end(), std::complex<double>());
    sum.values.push_back(
        db(std::norm(total) / square(kHeight) / static_cast<double>(gains.size())));
  }
  chart.panels = {
      {"Image of a mono source: 1 is the left loudspeaker", -1, 1, {position, phasiness}},
      {"Power, dB", -3, 1, {power, sum}}};
  return chart;
}

/// Of the first two channels, with mono noise as the input.
Chart coherence_against_frequency(const ElementSpec& element) {
  RealFft fft(1 << 18);
  AudioBuffer noise(1, 2 * fft.size());
  Random random(1);
  for (std::size_t i = 0; i < fft.size(); ++i)
    noise[0][i] = noise[0][fft.size() + i] = static_cast<float>(random.between(-0.1, 0.1));
  const Recording out = record(element, Layout::named("mono"), noise.view());
  if (out.layout.size() < 2) throw Failure(Exit::kBadUsage, "coherence needs two output channels");
  // The second pass of the noise is one whole period of a settled output.
  Spectra spectra(3, fft.bins());
  fft.forward(noise[0], spectra[2]);
  for (const std::size_t c : {0, 1}) fft.forward(out.audio[c] + fft.size(), spectra[c]);
  const auto bin = [&](std::size_t c, std::size_t k) {
    return std::complex<double>(spectra[c].re[k], spectra[c].im[k]);
  };

  Chart chart = over_frequency(element, 12);
  Curve coherence{"", {}};
  Curve power{"both channels", {}};
  Curve sum{"mono sum", {}};
  const double bin_hertz = kProbeRate / static_cast<double>(fft.size());
  for (const double hertz : chart.x) {
    std::array<double, 4> powers{};  // left, right, input, sum
    std::array<std::complex<double>, 21> by_lag{};
    const auto edge = [&](double octaves) {
      return static_cast<std::size_t>(hertz * std::exp2(octaves) / bin_hertz);
    };
    for (std::size_t k = edge(-1.0 / 6); k < edge(1.0 / 6); ++k) {
      for (std::size_t c = 0; c < 3; ++c) powers[c] += std::norm(bin(c, k));
      powers[3] += std::norm(bin(0, k) + bin(1, k)) / 2;
      const double step = 2 * kPi * bin_hertz * static_cast<double>(k) * 1e-4;
      const std::complex<double> turn = std::polar(1.0, step);
      std::complex<double> cross = bin(0, k) * std::conj(bin(1, k)) * std::polar(1.0, -10 * step);
      for (auto& total : by_lag) total += std::exchange(cross, cross * turn);
    }
    double largest = 0;
    for (const auto& total : by_lag) largest = std::max(largest, std::abs(total));
    coherence.values.push_back(largest / std::sqrt(powers[0] * powers[1]));
    power.values.push_back(db((powers[0] + powers[1]) / powers[2]));
    sum.values.push_back(db(powers[3] / powers[2]));
  }
  chart.panels = {{"Coherence of mono noise, in third octaves", 0, 1, {coherence}},
                  {"Power, dB", -6, 2, {power, sum}}};
  return chart;
}

/// Where AmbiX sources round the horizon are heard, at 8 kHz.
Chart around_circle(const ElementSpec& element) {
  constexpr std::size_t kFrames = 4800;  // whole cycles, so that every impulse has the same phase
  constexpr float kHeight = 0.1F;
  Chart chart{element.text(),
              "Azimuth of the source, degrees to the left",
              {},
              false,
              {{"Length of the energy vector", 0.5, 1, {}},
               {"Its error in azimuth, degrees", -10, 10, {}},
               {"Power, dB", -1, 1, {}}}};
  for (int azimuth = -180; azimuth <= 180; azimuth += 3) chart.x.push_back(azimuth);
  for (const int order : {1, 3}) {
    const std::size_t channels = channels_of_order(order);
    AudioBuffer impulses(channels, channels * kFrames);
    for (std::size_t c = 0; c < channels; ++c) impulses[c][c * kFrames] = kHeight;
    const Recording out = record(element, Layout::unpositioned(channels), impulses.view());
    if (!out.layout.has_places())
      throw Failure(Exit::kBadUsage, "this plot needs loudspeakers: set speakers or positions");
    std::vector<Gains> columns(channels);
    for (std::size_t c = 0; c < channels; ++c)
      columns[c] = transform_at(out.audio.view().slice(c * kFrames, kFrames), 8000);

    for (Panel& panel : chart.panels)
      panel.curves.push_back({"order " + std::to_string(order), {}});
    for (const double azimuth : chart.x) {
      const std::vector<double> source = harmonics(order, Vector3::toward(azimuth));
      Gains gains(out.layout.size());
      for (std::size_t c = 0; c < channels; ++c) {
        for (std::size_t s = 0; s < gains.size(); ++s)
          gains[s] += columns[c][s] * (source[c] / kHeight);
      }
      const Localisation heard = localise(out.layout, gains);
      chart.panels[0].curves.back().values.push_back(heard.energy.length());
      chart.panels[1].curves.back().values.push_back(
          std::remainder(heard.energy.azimuth_degrees() - azimuth, 360));
      chart.panels[2].curves.back().values.push_back(db(heard.power));
    }
  }
  return chart;
}

Chart needs_input(const ElementSpec& /*element*/) {
  throw Failure(Exit::kBadUsage, "a spectrogram needs a recording: give --input FILE");
}

struct Kind {
  const char* name;
  Chart (*draw)(const ElementSpec&);
  std::vector<std::string> usual_for;
};

}  // namespace

Chart plot(const std::string& kind, const ElementSpec& element) {
  const std::vector<Kind> kinds{
      {"pan", against_pan, {"upmix", "stageconvert", "autostage"}},
      {"frequency", against_frequency, {"pseudostereo"}},
      {"coherence", coherence_against_frequency, {"decorrelate", "stereoenhance"}},
      {"circle", around_circle, {"ambidecode"}},
      {"comb", comb_against_frequency, {"downmix"}},
      {"ears", ears_against_frequency, {"virtualsurround"}},
      {"spectrogram", needs_input, {"dialogueenhance"}}};
  std::vector<std::string> names;
  for (const Kind& each : kinds) {
    const bool usual = std::find(each.usual_for.begin(), each.usual_for.end(), element.name) !=
                       each.usual_for.end();
    if (kind.empty() ? usual : kind == each.name) return each.draw(element);
    names.emplace_back(each.name);
  }
  fail_unknown("kind of plot", kind, names);
}

}  // namespace soundstage::cli
