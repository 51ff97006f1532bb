// UHJ, UMX and Super Stereo.

#include <gmock/gmock.h>

#include "core/control_clock.h"
#include "filters/quadrature_network.h"
#include "support/decoding.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = AmbidecodeSettings;
using namespace std::complex_literals;

constexpr std::size_t kLength = 16384;

/// The published encoding of a source on the horizon: left, right, T and Q.
std::vector<Complex> uhj_of(double azimuth) {
  const double x = kRoot2 * std::cos(radians(azimuth));
  const double y = kRoot2 * std::sin(radians(azimuth));
  const Complex sum = 0.9396926 + 0.1855740 * x;
  const Complex difference = 1i * (-0.3420201 + 0.5098604 * x) + 0.6554516 * y;
  return {(sum + difference) / 2.0, (sum - difference) / 2.0,
          1i * (-0.1432 + 0.6512 * x) - 0.7071068 * y, 0};
}

std::vector<Complex> umx_of(double azimuth) {
  return {1, std::polar(1.0, -radians(azimuth)), std::polar(1.0, radians(azimuth))};
}

/// With the phase of the first gain taken off all of them.
template <class Gain>
std::vector<Complex> aligned(const std::vector<Gain>& gains) {
  std::vector<Complex> turned(gains.begin(), gains.end());
  for (Complex& gain : turned) gain *= std::polar(1.0, -std::arg(gains[0]));
  return turned;
}

TEST(QuadratureNetwork, LeadsByNinetyDegreesAcrossTheBandAtEveryRate) {
  for (const int rate : {8000, 44100, 48000, 384000}) {
    QuadratureNetwork network(1, rate);
    AudioBuffer block(1, kBlockFrames);
    Audio out(2);
    for (block[0][0] = 1; length(out) < static_cast<std::size_t>(rate); block[0][0] = 0) {
      const Input shifted = network.process(block.view());
      for (const std::size_t c : {0, 1})
        out[c].insert(out[c].end(), shifted[c], shifted[c] + kBlockFrames);
    }
    for (const double hertz : log_spaced(20, std::min(20000.0, 0.46 * rate), 25)) {
      const std::vector<Complex> gains = response_at(out, hertz, rate);
      EXPECT_NEAR(degrees(std::arg(gains[1] / gains[0])), 90, 0.2) << hertz << " Hz at " << rate;
      EXPECT_NEAR(std::abs(gains[0]), 1, 1e-3);
    }
  }
}

TEST(Phased, EncodersFollowThePublishedEquations) {
  for (const auto& [output, channels, encode] : {std::tuple{FieldOutput::kUhj, 2, &uhj_of},
                                                 {FieldOutput::kUhj, 4, &uhj_of},
                                                 {FieldOutput::kUmx, 3, &umx_of}}) {
    const DecoderGains gains({.output = output}, 9, Layout::unpositioned(channels), 1000, kLength);
    for (const double azimuth : {0, 70, -140}) {
      EXPECT_LT(largest_difference(aligned(gains.from(Vector3::toward(azimuth))),
                                   aligned(encode(azimuth))),
                0.005);
    }
  }
}

TEST(Phased, ThreeChannelsGiveBackTheHorizontalField) {
  for (const auto& [format, encode] :
       {std::pair{FieldInput::kUhj, &uhj_of}, {FieldInput::kUmx, &umx_of}}) {
    const DecoderGains gains({.format = format, .output = FieldOutput::kAmbix}, 3,
                             Layout::unpositioned(4), 1000, kLength);
    for (const double azimuth : {0, 70, -140}) {
      EXPECT_LT(largest_difference(aligned(gains.of(encode(azimuth))),
                                   harmonics(1, Vector3::toward(azimuth))),
                0.005);
    }
  }
}

TEST(Phased, TwoChannelsPutSourcesInPlaceAtTheirPower) {
  const Layout quad = Layout::named("quad");
  for (const auto& [format, encode] :
       {std::pair{FieldInput::kUhj, &uhj_of}, {FieldInput::kUmx, &umx_of}}) {
    for (const double hertz : {40, 8000}) {
      const DecoderGains gains({.format = format, .bias = Bias::kOff}, 2, quad, hertz, kLength);
      std::vector<double> powers;
      for (int azimuth = -180; azimuth < 180; azimuth += 15) {
        const Localisation heard = localise(quad, gains.of(encode(azimuth)));
        EXPECT_LT(degrees_between(heard.energy, Vector3::toward(azimuth)), 4);
        EXPECT_NEAR(heard.velocity.length(), hertz < 400 ? 1 : 0.5, 0.15);
        powers.push_back(heard.power);
      }
      EXPECT_NEAR(db(mean(powers)), 0, 0.1);
    }
  }
}

TEST(Phased, ForwardBiasMovesPhasinessFromTheFrontToTheRear) {
  const Layout quad = Layout::named("quad");
  const DecoderGains gains({.format = FieldInput::kUmx, .bias_amount = 0.4}, 2, quad, 10000,
                           kLength);
  EXPECT_NEAR(localise(quad, gains.of(umx_of(0))).phasiness.length(), 0.5 * (1 - 0.4), 0.005);
  EXPECT_NEAR(localise(quad, gains.of(umx_of(180))).phasiness.length(), 0.5 * (1 + 0.4), 0.005);
}

TEST(Phased, AdaptiveBiasClearsTheDominantSourceWhereverItIs) {
  const Layout quad = Layout::named("quad");
  for (const auto& [format, encode] :
       {std::pair{FieldInput::kUhj, &uhj_of}, {FieldInput::kUmx, &umx_of}}) {
    for (const double azimuth : {10, 120, -160}) {
      Audio in;
      for (const std::size_t c : {0, 1}) {
        const Complex gain = encode(azimuth)[c];
        in.push_back(spread(tone(1000, kRate, kRate, std::arg(gain)), {std::abs(gain)})[0]);
      }
      const Audio out = render(make_ambidecode, S{.format = format, .bias = Bias::kAdaptive}, in,
                               between("stereo", "quad"));
      const Localisation heard =
          localise(quad, response_at(slice(out, kRate / 2, kRate / 4), 1000));
      EXPECT_LT(heard.phasiness.length(), 0.02);
      EXPECT_LT(degrees_between(heard.velocity, Vector3::toward(azimuth)), 4);
    }
  }
}

TEST(Phased, SuperStereoOpensWithItsWidth) {
  const Layout quad = Layout::named("quad");
  double before = -1;
  for (const double width : {0.0, 0.3, 0.593}) {
    const DecoderGains gains({.format = FieldInput::kSuperStereo, .width = width}, 2, quad, 2000,
                             kLength);
    const double left = localise(quad, gains.of(std::vector{1.0, 0.0})).energy.azimuth_degrees();
    EXPECT_GT(left, before + 0.5);
    before = left;
    const Localisation centre = localise(quad, gains.of(std::vector{kRootHalf, kRootHalf}));
    EXPECT_NEAR(centre.energy.azimuth_degrees(), 0, 0.2);
    EXPECT_NEAR(db(centre.power), 0, 1.2);
  }
  EXPECT_GT(before, 60);
}

TEST(Phased, RefusesCountsThatTheSystemLacks) {
  EXPECT_THAT(
      refusal([] { make_ambidecode({.format = FieldInput::kUmx}, between("quad", "quad")); }),
      testing::HasSubstr("UMX has 2 to 3 channels, not 4"));
  EXPECT_THAT(
      refusal([] { make_ambidecode({.output = FieldOutput::kUhj}, between("quad", "5.1")); }),
      testing::HasSubstr("UHJ has 2 to 4 channels, not 6"));
}

TEST(ThirdChannel, AtZeroGivesTheDecodeOfTwoWithItsBias) {
  const Layout quad = Layout::named("quad");
  for (const FieldInput format : {FieldInput::kUhj, FieldInput::kUmx}) {
    const Audio in = noise(3, 4000);
    const auto decode = [&](const Audio& channels, double third) {
      return render(make_ambidecode, S{.format = format, .third_channel = third}, channels,
                    {kRate, Layout::unpositioned(channels.size()), quad});
    };
    EXPECT_LT(error_db(decode(in, 0), decode(pick(in, {0, 1}), 1)), -100);
  }
}

TEST(ThirdChannel, ForwardBiasActsAsItFallsAndTheLevelHolds) {
  const Layout quad = Layout::named("quad");
  double before = -1;
  for (const double third : {1.0, 0.75, 0.5, 0.25, 0.0}) {
    const auto feeds = [&](Bias bias) {
      const S settings{.format = FieldInput::kUhj, .bias = bias, .third_channel = third};
      return DecoderGains(settings, 3, quad, 2000, kLength).of(uhj_of(90));
    };
    const std::vector<Complex> biased = feeds(Bias::kForward);
    const double effect = largest_difference(biased, feeds(Bias::kOff));
    EXPECT_GT(effect, before) << third;
    EXPECT_EQ(effect == 0, third == 1);
    before = effect;
    double power = 0;
    for (const Complex gain : biased) power += std::norm(gain);
    EXPECT_NEAR(db(power), 0, 1) << third;
  }
}

// The directional-bias patent's decoder: X = t P + (1 - t) P*, Y = j (t P - (1 - t) P* - k (2t - 1)
// W), up to a gain beta that may depend on frequency.
TEST(ThirdChannel, GivesThePatentsDecoderForEveryT) {
  constexpr double kBias = 0.4;
  for (const double t : {0.5, 0.6, 0.75, 0.9, 1.0}) {
    const S settings{.format = FieldInput::kUmx,
                     .output = FieldOutput::kAmbix,
                     .bias_amount = kBias,
                     .third_channel = (1 - t) / t};
    for (const double hertz : {100, 5000}) {
      const DecoderGains gains(settings, 3, Layout::unpositioned(4), hertz, kLength);
      const std::vector<Complex> front = gains.of(umx_of(0));
      const double beta = (front[3] / front[0]).real();
      EXPECT_GT(beta, 0.49);
      for (int azimuth = -180; azimuth < 180; azimuth += 30) {
        const std::vector<Complex> sent = umx_of(azimuth);
        const std::vector<Complex> field = gains.of(sent);
        const Complex x = t * sent[1] + (1 - t) * sent[2];
        const Complex y = 1i * (t * sent[1] - (1 - t) * sent[2] - kBias * (2 * t - 1));
        EXPECT_LT(std::abs(field[3] / field[0] - beta * x), 0.01) << t << " at " << hertz;
        EXPECT_LT(std::abs(field[1] / field[0] - beta * y), 0.01) << t << " at " << hertz;
      }
    }
  }
}

/// X/W and Y/W of a field: the real parts place a source, and the others are its phasiness.
std::vector<Complex> velocity_of(const std::vector<Complex>& field) {
  return {field[3] / field[0], field[1] / field[0]};
}

// Claims 1 and 8: X = P + jk sin(a) W, Y = jP - jk cos(a) W.
TEST(BiasAzimuth, FavoursAnyDirectionAheadOfTheRotation) {
  for (const double favoured : {90, -135}) {
    S settings{.format = FieldInput::kUmx,
               .output = FieldOutput::kAmbix,
               .bias_amount = 0.8,
               .bias_azimuth_degrees = favoured};
    const DecoderGains gains(settings, 2, Layout::unpositioned(4), 10000, kLength);
    for (int azimuth = -180; azimuth < 180; azimuth += 45) {
      const Complex p = umx_of(azimuth)[1];
      const std::vector wanted{(p + 0.8i * std::sin(radians(favoured))) / 2.0,
                               (1i * p - 0.8i * std::cos(radians(favoured))) / 2.0};
      EXPECT_LT(largest_difference(velocity_of(gains.of(umx_of(azimuth))), wanted), 0.005);
    }

    settings.format = FieldInput::kUhj;
    settings.yaw_degrees = 70;
    const auto phasiness = [&](double amount) {
      settings.bias_amount = amount;
      const std::vector<Complex> found = velocity_of(
          DecoderGains(settings, 2, Layout::unpositioned(4), 10000, kLength).of(uhj_of(favoured)));
      return std::hypot(found[0].imag(), found[1].imag());
    };
    EXPECT_LT(phasiness(0.6), phasiness(0) - 0.2);
  }
}

// Claims 5 and 6.
TEST(ThreeChannelBias, MovesNoSourceAndIsPhasyOnlyAwayFromItsAzimuth) {
  for (const FieldInput format : {FieldInput::kUmx, FieldInput::kUhj, FieldInput::kAmbix}) {
    for (const double favoured : {0, 60}) {
      const S settings{.format = format,
                       .output = FieldOutput::kAmbix,
                       .bias = Bias::kThreeChannel,
                       .bias_azimuth_degrees = favoured};
      const DecoderGains gains(settings, format == FieldInput::kAmbix ? 4 : 3,
                               Layout::unpositioned(4), 3000, kLength);
      for (int azimuth = -180; azimuth < 180; azimuth += 30) {
        const Vector3 source = Vector3::toward(azimuth);
        const std::vector<Complex> field =
            format == FieldInput::kAmbix
                ? gains.from(source)
                : gains.of((format == FieldInput::kUmx ? umx_of : uhj_of)(azimuth));
        const Complex added = -0.4i * (1 - std::cos(radians(azimuth - favoured))) / 2.0;
        const Vector3 across = Vector3::toward(favoured + 90);
        const std::vector wanted{source.x + added * across.x, source.y + added * across.y};
        EXPECT_LT(largest_difference(velocity_of(field), wanted), 0.01) << azimuth;
      }
    }
  }
}

TEST(ThirdChannel, ACutoffJoinsTheDecodesOfThreeAndOfTwoInPhase) {
  for (const double cutoff : {400, 5000}) {
    for (const double hertz : {cutoff / 8, cutoff, 16000.0}) {
      const auto field = [&](double third, double third_cutoff) {
        const S settings{.format = FieldInput::kUmx,
                         .output = FieldOutput::kAmbix,
                         .third_channel = third,
                         .third_cutoff_hertz = third_cutoff};
        return aligned(
            DecoderGains(settings, 3, Layout::unpositioned(4), hertz, kLength).of(umx_of(30)));
      };
      const double above =
          1 / (1 + std::pow(std::tan(kPi * cutoff / kRate) / std::tan(kPi * hertz / kRate), 4));
      std::vector<Complex> wanted = field(1, 0);
      const std::vector<Complex> of_two = field(0, 0);
      for (std::size_t c = 0; c < 4; ++c) wanted[c] += above * (of_two[c] - wanted[c]);
      EXPECT_LT(largest_difference(field(1, cutoff), wanted), 0.005) << cutoff << " at " << hertz;
    }
  }
}

}  // namespace
}  // namespace soundstage::test
