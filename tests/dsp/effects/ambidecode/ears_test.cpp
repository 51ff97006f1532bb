// Binaural and transaural output, against the head that libmysofa installs.

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "files/sofa.h"
#include "space/head_spectra.h"
#include "support/hearing.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = AmbidecodeSettings;
using testing::HasSubstr;

TEST(Binaural, HasTheHeadsTimeAndLevelDifferences) {
  for (const auto& [order, most_us, most_db] :
       {std::tuple{1, 40.0, 3.0}, {3, 10.0, 1.5}, {7, 10.0, 0.8}}) {
    const CueErrors errors = binaural_errors(order);
    EXPECT_LT(errors.level_db, most_db) << order;
    EXPECT_LT(errors.time_us, most_us) << order;
  }
}

TEST(Binaural, IsEqualisedAndQuickAtEveryRate) {
  for (const int rate : {8000, 44100, 48000, 192000}) {
    Audio around;
    for (int azimuth = 0; azimuth < 360; azimuth += 30) {
      for (const Wave& ear : rendered_ears(azimuth, 1, FieldOutput::kBinaural, rate))
        around.push_back(ear);
    }
    for (const double gain : band_gains_db(around, Audio(12, impulse(rate / 10)), 50, rate))
      EXPECT_NEAR(gain, 0, 2.5) << rate;
    EXPECT_NEAR(time_difference_us(rendered_ears(90, 1, FieldOutput::kBinaural, rate), rate),
                time_difference_us(measured_ears(90)), 90);
    const auto effect =
        make_ambidecode({.output = FieldOutput::kBinaural}, between("quad", "stereo", rate));
    EXPECT_LT(static_cast<double>(effect->latency()) / rate, 0.008 - 0.00125);
  }
}

TEST(Binaural, AHeadLockedPairGoesStraightToTheEarsInSync) {
  Audio in = silent(4, 3000);
  for (const Wave& side : noise(2, 3000)) in.push_back(side);
  const S settings{.output = FieldOutput::kBinaural, .yaw_degrees = 77};
  EXPECT_TRUE(render(make_ambidecode, settings, in,
                     {kRate, Layout::unpositioned(6), Layout::named("stereo")}) == noise(2, 3000));
}

TEST(Transaural, GivesTheEarsWhatHeadphonesWouldWithABoundedBoost) {
  const Audio from_left = measured_ears(30);
  const Audio from_right = measured_ears(-30);
  std::vector<double> errors;
  for (int azimuth = -180; azimuth < 180; azimuth += 45) {
    const Audio headphones = rendered_ears(azimuth, 3);
    const Audio speakers = rendered_ears(azimuth, 3, FieldOutput::kTransaural);
    for (const double hertz : log_spaced(300, 6000, 30)) {
      const auto at = [hertz](const Wave& wave) { return response_at(wave, hertz, 44100); };
      const auto ear = [&](std::size_t e) {
        return at(speakers[0]) * at(from_left[e]) + at(speakers[1]) * at(from_right[e]);
      };
      errors.push_back(
          std::abs(db(std::norm(ear(0) / ear(1) * at(headphones[1]) / at(headphones[0])))));
    }
    for (const double boost : band_gains_db(speakers, headphones, 50, 44100)) EXPECT_LT(boost, 12);
  }
  EXPECT_LT(mean(errors), 1.5);
}

TEST(Transaural, RefusesLoudspeakersThatTheEarsCannotTellApart) {
  // The second pair is nearly overhead, where 60 degrees of azimuth come to 2.
  for (const char* positions : {"30,31", "30:88,-30:88"}) {
    const Format format{kRate, Layout::unpositioned(4), Layout::from_positions(positions)};
    EXPECT_THAT(refusal([&] { make_ambidecode({.output = FieldOutput::kTransaural}, format); }),
                HasSubstr("6 degrees"))
        << positions;
  }
}

TEST(HeadSpectra, AppliesDelaysThatASetKeepsApart) {
  HrtfSet set{48000, {}};
  for (const auto& [direction, weight] : sphere_quadrature(7)) {
    set.measurements.push_back(
        {direction, {{{{1}, 30 - 14 * direction.y}, {{1}, 30 + 14 * direction.y}}}});
  }
  const HeadSpectra spectra(set, 48);
  const std::size_t left = spectra.nearest(Vector3::toward(90));
  const double lead = std::arg(spectra.at(left, 0, 8) / spectra.at(left, 1, 8)) /
                      (2 * kPi * 8 * spectra.bin_hertz());
  EXPECT_NEAR(lead * 48000, 28 * spectra.directions()[left].y, 0.01);
}

TEST(Sofa, AFileThatCannotBeUsedIsNamedWithTheCause) {
  namespace fs = std::filesystem;
  const fs::path path =
      fs::temp_directory_path() / ("soundstage-" + std::to_string(getpid()) + ".sofa");
  const auto why = [&path] {
    return refusal([&] {
      make_ambidecode({.output = FieldOutput::kBinaural, .sofa = path}, between("quad", "stereo"));
    });
  };
  EXPECT_THAT(why(), AllOf(HasSubstr(path), HasSubstr("No such file")));
  fs::copy_file(default_sofa_path(), path);
  for (const std::uintmax_t size :
       {fs::file_size(path) / 2, std::uintmax_t{2000}, std::uintmax_t{0}}) {
    fs::resize_file(path, size);
    EXPECT_THAT(why(), AllOf(HasSubstr(path), HasSubstr("truncated"))) << size;
  }
  fs::resize_file(path, (std::uintmax_t{512} << 20) + 1);
  EXPECT_THAT(why(), HasSubstr("512 MB"));
  fs::remove(path);
}

}  // namespace
}  // namespace soundstage::test
