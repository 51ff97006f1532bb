#include <algorithm>

#include "design/units.h"
#include "measure/system.h"
#include "measure/table.h"
#include "space/localisation.h"
#include "support/measures.h"
#include "support/stereo_image.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 10 * kRate;

/// At the level of a centred source.
Audio mid(const Audio& stereo) {
  return kRootHalf * (Audio{stereo[0]} + Audio{stereo[1]});
}

Audio side(const Audio& stereo) {
  return kRootHalf * (Audio{stereo[0]} - Audio{stereo[1]});
}

/// How the power and its balance over the third octaves change.
void add_level_and_tone(std::vector<std::string>& row, const Audio& out, const Audio& in) {
  row.push_back(figure(gain_db(out, in), 1));
  row.push_back(figure(extent(band_gains_db(out, in)), 1));
}

}  // namespace

Table measure_mono_widening() {
  const Audio in = pink_noise(1, kFrames);
  Table table{{"", "Coherence", "Level, dB", "Tone, dB", "Mono level, dB", "Mono tone, dB"}};
  for (const System& system :
       {System{"pseudostereo"}, System{"decorrelate"}, System{"decorrelate method=cascade"},
        System{"decorrelate method=lauridsen"}, System{"stereoenhance"},
        ffmpeg("adecorrelate=seed=1"), ffmpeg("haas")}) {
    const Audio out = settled(system.run(in, "stereo"));
    table.push_back({system.name(), figure(mean(band_coherence(out[0], out[1])), 2)});
    add_level_and_tone(table.back(), out, settled(in));
    add_level_and_tone(table.back(), mid(out), settled(in));
  }
  return table;
}

Table measure_spreading() {
  const Audio click{impulse(kRate / 2, 0, 0.1F)};
  Table table{{"`method`", "Peak phasiness at `spread=45`", "Mono ripple at `spread=30`, dB",
               "Delay at 30 Hz, ms"}};
  for (const std::string method :
       {"unitary", "orban", "two-allpass", "three-allpass", "four-allpass"}) {
    const Audio wide = System{"pseudostereo spread=45 method=" + method}.run(click, "stereo");
    const Wave sum = mid(System{"pseudostereo method=" + method}.run(click, "stereo"))[0];
    double phasiness = 0;
    std::vector<double> levels;
    for (const double hertz : log_spaced(20, 20000, 1000)) {
      const std::vector<Complex> gains = response_at(wide, hertz);
      phasiness = std::max(phasiness, std::abs(stereo_image(gains[0], gains[1]).phasiness));
      levels.push_back(db(std::norm(response_at(sum, hertz))));
    }
    const double delay = std::arg(response_at(sum, 29.5) / response_at(sum, 30.5)) / (2 * kPi);
    table.push_back(
        {code(method), figure(phasiness, 2), figure(extent(levels), 2), figure(1000 * delay, 0)});
  }
  return table;
}

Table measure_stereo_widening() {
  const Audio in = pan(voice(kFrames), 45) + pan(pink_noise(1, kFrames, 2)[0], 38) +
                   0.25 * pink_noise(2, kFrames);
  const auto width_db = [](const Audio& stereo) { return gain_db(side(stereo), mid(stereo)); };
  Table table{{"", "Wider by, dB", "Level, dB", "Tone, dB", "Mono level, dB", "Mono tone, dB"}};
  for (const System& system :
       {System{"stereoenhance"}, System{"stereoenhance amount=1"},
        System{"stereoenhance method=shuffle"}, ffmpeg("extrastereo"), ffmpeg("stereowiden")}) {
    const Audio out = settled(system.run(in, "stereo"));
    table.push_back({system.name(), figure(width_db(out) - width_db(settled(in)), 1)});
    add_level_and_tone(table.back(), out, settled(in));
    add_level_and_tone(table.back(), mid(out), mid(settled(in)));
  }
  return table;
}

}  // namespace soundstage::test
