// What a decoder file's distances do to the sound.

#include <gtest/gtest.h>
#include <soundstage/ambidecode.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "design/units.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

/// The responses of loudspeakers at 1 m and 3 m to one channel of the field.
Audio played(const std::string& options, std::size_t channel) {
  const std::string path = testing::TempDir() + "distances-" + std::to_string(getpid());
  std::ofstream(path) << "/version 3\n/dec/chan_mask b\n/dec/freq_bands 1\n/dec/speakers 2\n"
                         "/dec/coeff_scale sn3d\n"
                      << options
                      << "\n/speakers/{\nadd_spkr L 1 30 0\nadd_spkr R 3 -30 0\n/}\n"
                         "/matrix/{\nadd_row 1 1 1\nadd_row 1 -1 1\n/}\n/end\n";
  const auto decoder =
      make_ambidecode({.config = path}, {kRate, Layout::unpositioned(4), Layout::named("stereo")});
  std::filesystem::remove(path);
  Audio field(4, Wave(4096));
  field[channel][0] = 1;
  return render(*decoder, field, 2);
}

TEST(DecoderPlayback, AmbDecCompensatesDelayLevelAndNearFieldIndependently) {
  constexpr double kHertz = 30;
  const std::size_t lag = frames_in(2 / kSpeedOfSound, kRate);
  const auto bass = [](double metres) {
    return 1 / std::hypot(1, kSpeedOfSound / (2 * kPi * kHertz * metres));
  };
  for (const std::string stage : {"none", "input", "output"}) {
    for (const int switches : {0, 1, 2, 3}) {
      const bool delays = (switches & 1) != 0;
      const bool levels = (switches & 2) != 0;
      const std::string options = "/opt/nfeff_comp " + stage + "\n/opt/delay_comp " +
                                  (delays ? "on" : "off") + "\n/opt/level_comp " +
                                  (levels ? "on" : "off");
      SCOPED_TRACE(options);
      const Audio w = played(options, 0);
      EXPECT_NEAR(w[0][delays ? lag : 0], levels ? 1.0 / 3 : 1, 1e-6);
      EXPECT_NEAR(w[1][0], 1, 1e-6);
      const Audio x = played(options, 3);
      for (const std::size_t c : {0, 1}) {
        const double metres = stage == "input" ? 1.5 : c == 0 ? 1 : 3;
        EXPECT_NEAR(std::abs(response_at(x[c], kHertz) / response_at(w[c], kHertz)),
                    stage == "none" ? 1 : bass(metres), 0.005);
      }
    }
  }
}

}  // namespace
}  // namespace soundstage::test
