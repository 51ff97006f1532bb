#include "measure/table.h"
#include "support/decoding.h"
#include "support/hearing.h"

namespace soundstage::test {

Table measure_decoders() {
  Table table{{"`speakers`", "Order", "Length", "Error, degrees", "Level, dB"}};
  for (const char* name : {"quad", "5.1", "7.1", "7.1.4"}) {
    for (const int order : {1, 3, 7}) {
      const DecoderGains gains({}, channels_of_order(order), Layout::named(name), 8000);
      std::vector<double> lengths;
      std::vector<double> errors;
      std::vector<double> levels;
      for (int azimuth = -180; azimuth < 180; azimuth += 2) {
        const Localisation heard = gains.heard(Vector3::toward(azimuth));
        lengths.push_back(heard.energy.length());
        errors.push_back(degrees_between(heard.energy, Vector3::toward(azimuth)));
        levels.push_back(db(heard.power));
      }
      table.push_back({code(name), std::to_string(order), figure(mean(lengths), 2),
                       figure(mean(errors), 1), figure(extent(levels), 1)});
    }
  }
  return table;
}

Table measure_binaural() {
  Table table{{"Order", "Level difference, dB", "Time difference, µs"}};
  for (const int order : {1, 2, 3, 5, 7}) {
    const CueErrors errors = binaural_errors(order);
    table.push_back({std::to_string(order), figure(errors.level_db, 1), figure(errors.time_us, 0)});
  }
  return table;
}

}  // namespace soundstage::test
