// method=parametric.

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "support/decoding.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = AmbidecodeSettings;

constexpr std::size_t kFrames = kRate;

Audio source(const Wave& wave, double azimuth, double elevation = 0, int order = 1) {
  return spread(wave, harmonics(order, Vector3::toward(azimuth, elevation)));
}

Audio diffuse_field() {
  const Audio noises = pink_noise(4, kFrames, 7);
  Audio field = std::sqrt(1.0 / 3) * noises;
  field[0] = noises[0];
  return field;
}

Audio linear(const S& settings, const Audio& in, const Layout& output) {
  return render(make_ambidecode, settings, in, {kRate, Layout::unpositioned(in.size()), output});
}

Audio sharpened(S settings, const Audio& in, const Layout& output) {
  settings.method = DecodeMethod::kParametric;
  return linear(settings, in, output);
}

Layout seven() {
  return Layout::named("7.1");
}

Vector3 energy_vector(const Audio& feeds, const Layout& layout) {
  Vector3 total;
  for (std::size_t c = 0; c < layout.size(); ++c) {
    total = total + energy(feeds[c]) / energy(feeds) *
                        Vector3::toward(layout[c].azimuth_degrees, layout[c].elevation_degrees);
  }
  return total;
}

/// The power of all that is not those tones, over that of the whole. They are whole hertz.
double sidebands_db(const Audio& audio, const std::vector<double>& tones) {
  const Audio second = slice(audio, kRate / 2, kRate);
  double tonal = 0;
  for (const double hertz : tones) {
    for (const Complex gain : response_at(second, hertz)) tonal += 2 * std::norm(gain) / kRate;
  }
  return db(std::abs(1 - tonal / energy(second)));
}

TEST(Parametric, ASourceIsAsSharpAsThirdOrder) {
  const Wave wave = noise(1, kFrames / 4)[0];
  for (const auto& [name, elevation] : {std::pair{"5.1", 0}, {"7.1", 0}, {"7.1.4", 20}}) {
    const Layout layout = Layout::named(name);
    double length = 0;
    double third_order_length = 0;
    for (const double azimuth : {0, 20, 60, -110}) {
      const Audio feeds = sharpened({}, source(wave, azimuth, elevation), layout);
      length += energy_vector(feeds, layout).length();
      third_order_length +=
          energy_vector(linear({}, source(wave, azimuth, elevation, 3), layout), layout).length();
      EXPECT_NEAR(gain_db(feeds, {wave}), 0, 1) << name << azimuth;
    }
    EXPECT_GT(length, third_order_length) << name;
  }
}

TEST(Parametric, ASourceBecomesItsOwnHarmonicsUpToSeventhOrder) {
  const Wave wave = noise(1, 8000)[0];
  const Audio in = source(wave, -130, 25);
  EXPECT_LT(error_db(sharpened({.output = FieldOutput::kAmbix}, in, Layout::unpositioned(64)),
                     source(wave, -130, 25, 7)),
            -80);
  const S fuma{.output = FieldOutput::kFuma};
  EXPECT_LT(error_db(sharpened(fuma, in, Layout::unpositioned(8)),
                     linear(fuma, source(wave, -130, 25, 3), Layout::unpositioned(8))),
            -80);
}

TEST(Parametric, AHigherOrderKeepsTheFirstAsItCame) {
  const Audio in = diffuse_field() + source(voice(kFrames), 50) + source(voice(kFrames, 2), -80);
  const Audio out = sharpened({.output = FieldOutput::kAmbix}, in, Layout::unpositioned(16));
  EXPECT_LT(error_db(pick(out, {0, 1, 2, 3}), in), -110);
}

TEST(Parametric, TellsTwoSourcesApartWhereTheyShareEveryBin) {
  const Audio waves = noise(2, kFrames / 2);
  const auto scene = [&](int order) {
    return source(waves[0], 30, 0, order) + 0.5 * source(waves[1], -70, 20, order);
  };
  const Layout ears = Layout::named("stereo");
  for (const FieldOutput output : {FieldOutput::kBinaural, FieldOutput::kTransaural}) {
    EXPECT_LT(error_db(sharpened({.output = output}, scene(1), ears),
                       linear({.output = output}, scene(5), ears)),
              -25);
  }
}

TEST(Parametric, ASourceReachesTheEarsAsFifthOrderDoesAtAnyRate) {
  const Wave wave = noise(1, 8000)[0];
  for (const int rate : {kMinRate, 44100, 96000}) {
    const auto heard = [&](DecodeMethod method, int order) {
      const Audio in = source(wave, 80, -10, order);
      return render(make_ambidecode, S{.output = FieldOutput::kBinaural, .method = method}, in,
                    {rate, Layout::unpositioned(in.size()), Layout::named("stereo")});
    };
    EXPECT_LT(error_db(heard(DecodeMethod::kParametric, 1), heard(DecodeMethod::kLinear, 5)), -50)
        << rate;
  }
}

TEST(Parametric, DiffuseSoundStaysAsTheLinearDecoderGivesIt) {
  const Audio in = diffuse_field();
  EXPECT_LT(error_db(settled(sharpened({}, in, seven())), settled(linear({}, in, seven()))), -25);
  const S ears{.output = FieldOutput::kBinaural};
  const Layout stereo = Layout::named("stereo");
  EXPECT_LT(error_db(settled(sharpened(ears, in, stereo)), settled(linear(ears, in, stereo))), -25);
}

TEST(Parametric, AttacksDoNotSmear) {
  // The most that may come more than a millisecond early, against the click itself.
  const std::vector<std::pair<Audio, double>> backgrounds{{silent(4, kFrames), -100},
                                                          {source(tone(1000, kFrames), -60), -35},
                                                          {source(voice(kFrames), -60), -30},
                                                          {0.1 * diffuse_field(), -25}};
  for (const auto& [background, most_db] : backgrounds) {
    const Audio without = sharpened({}, background, seven());
    for (const std::size_t at : {30000, 30200, 30400}) {
      const Audio click =
          sharpened({}, background + source(impulse(kFrames, at, 0.5), 60), seven()) - without;
      EXPECT_LT(gain_db(slice(click, 0, at - kRate / 1000), click), most_db) << at;
    }
  }
}

TEST(Parametric, SteadyTonesDoNotWarble) {
  const std::vector<std::pair<std::vector<double>, double>> chords{
      {{1000}, -60},     {{1000, 1004}, -60},    {{1000, 1030}, -60},
      {{100, 140}, -60}, {{220, 277, 330}, -28}, {{1000, 1030, 1075}, -28}};
  for (const auto& [tones, most_db] : chords) {
    Audio in = silent(4, 2 * kFrames);
    double azimuth = 20;
    for (const double hertz : tones) in = in + source(tone(hertz, 2 * kFrames), azimuth += 120);
    EXPECT_LT(sidebands_db(sharpened({}, in, seven()), tones), most_db) << tones.back();
  }
}

TEST(Parametric, SharpensUhjAndUmxAtTheirLinearLevel) {
  const Wave wave = voice(kFrames / 2);  // noise would reach past the phase shifters' band
  for (const auto& [output, format] :
       {std::pair{FieldOutput::kUhj, FieldInput::kUhj}, {FieldOutput::kUmx, FieldInput::kUmx}}) {
    for (const auto& [channels, third] : {std::pair{2, 1.0}, {3, 1.0}, {3, 0.5}}) {
      const S settings{.format = format, .third_channel = third};
      const Layout encoded = Layout::unpositioned(channels);
      for (const double azimuth : {0, 60, -110}) {
        SCOPED_TRACE(testing::Message() << channels << " " << third << " " << azimuth);
        const Audio in = linear({.output = output}, source(wave, azimuth), encoded);
        const Audio feeds = sharpened(settings, in, seven());
        EXPECT_GT(energy_vector(feeds, seven()).length(), 0.83);
        EXPECT_LT(degrees_between(energy_vector(feeds, seven()), Vector3::toward(azimuth)), 4);
        EXPECT_NEAR(gain_db(feeds, linear(settings, in, seven())), 0, 1);
      }
      const Audio in = linear({.output = output}, diffuse_field(), encoded);
      EXPECT_LT(error_db(settled(sharpened(settings, in, seven())),
                         settled(linear(settings, in, seven()))),
                -20);
    }
  }
}

TEST(Parametric, TheSceneTurnsAndAHeadLockedPairStaysInTime) {
  const Audio waves = noise(3, 8000);
  const auto with_pair = [&](int order) {
    Audio in = source(waves[0], 40, 10, order);
    in.insert(in.end(), {waves[1], waves[2]});
    return in;
  };
  S settings{.yaw_degrees = 70, .pitch_degrees = 20, .roll_degrees = -30};
  for (const auto& [output, layout] : {std::pair{FieldOutput::kSpeakers, seven()},
                                       {FieldOutput::kBinaural, Layout::named("stereo")},
                                       {FieldOutput::kAmbix, Layout::unpositioned(18)}}) {
    settings.output = output;
    EXPECT_LT(
        error_db(sharpened(settings, with_pair(1), layout), linear(settings, with_pair(5), layout)),
        -60);
  }
}

TEST(Parametric, DominanceMovesASourceAndKeepsItSharp) {
  const Wave wave = noise(1, 8000)[0];
  const S settings{.output = FieldOutput::kAmbix, .dominance_db = 6};
  const Layout third = Layout::unpositioned(16);
  const double gain = std::pow(10, 6.0 / 20);
  const double azimuth = degrees(2 * std::atan(1 / gain));
  EXPECT_LT(error_db(sharpened(settings, source(wave, 90), third),
                     (gain + 1 / gain) / 2 * source(wave, azimuth, 0, 3)),
            -60);
}

TEST(Parametric, NearLoudspeakersAreCompensatedOrderByOrder) {
  const Layout room = Layout::from_positions("30:0:1,-30:0:1.2,90:0:1,-90:0:1,150:0:1,-150:0:1");
  const Wave wave = pink_noise(1, kFrames / 2)[0];
  EXPECT_LT(
      error_db(sharpened({}, source(wave, 50), room), linear({}, source(wave, 50, 0, 5), room)),
      -60);
  const Audio in = diffuse_field();
  EXPECT_LT(error_db(settled(sharpened({}, in, room)), settled(linear({}, in, room))), -25);
}

TEST(Parametric, AFileDecodesDirectSoundAtItsOwnOrder) {
  const std::string path = testing::TempDir() + "second-order-" + std::to_string(getpid());
  std::ofstream(path)
      << "/version 3\n/dec/chan_mask 11b\n/dec/freq_bands 1\n/dec/speakers 2\n"
         "/dec/coeff_scale sn3d\n/opt/nfeff_comp output\n/speakers/{\n"
         "add_spkr L 1 30 0\nadd_spkr R 2 -30 0\n/}\n/matrix/{\norder_gain 1 1 1 0\n"
         "add_row 0.5 0.4 0.3 0.2 0.1\nadd_row 0.5 -0.4 0.3 -0.2 0.1\n/}\n/end\n";
  const S settings{.config = path};
  const Layout stereo = Layout::named("stereo");
  const Wave wave = pink_noise(1, 8000)[0];
  EXPECT_LT(error_db(sharpened(settings, source(wave, 50), stereo),
                     linear(settings, source(wave, 50, 0, 2), stereo)),
            -60);
  const Audio in = diffuse_field();
  EXPECT_LT(
      error_db(settled(sharpened(settings, in, stereo)), settled(linear(settings, in, stereo))),
      -25);
  std::filesystem::remove(path);
}

TEST(Parametric, HigherOrdersAndEncodersStayLinear) {
  EXPECT_TRUE(sharpened({}, noise(9, 4000), seven()) == linear({}, noise(9, 4000), seven()));
  const S uhj{.output = FieldOutput::kUhj};
  const Layout stereo = Layout::named("stereo");
  EXPECT_TRUE(sharpened(uhj, noise(4, 4000), stereo) == linear(uhj, noise(4, 4000), stereo));
}

TEST(Parametric, AFieldLeavesAtThirdOrderUnlessAnotherIsAskedFor) {
  S settings{.output = FieldOutput::kAmbix, .method = DecodeMethod::kParametric};
  const auto channels = [&](std::size_t in) {
    return ambidecode_output(settings, Layout::unpositioned(in)).size();
  };
  EXPECT_EQ(channels(4), 16U);
  EXPECT_EQ(channels(6), 18U);
  EXPECT_EQ(channels(9), 9U);
  settings.order = 5;
  EXPECT_EQ(channels(4), 36U);
  settings.output = FieldOutput::kFuma;
  EXPECT_THAT(refusal([&] { channels(4); }), testing::HasSubstr("output=ambix"));
}

}  // namespace
}  // namespace soundstage::test
