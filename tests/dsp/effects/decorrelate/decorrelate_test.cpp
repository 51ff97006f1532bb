#include <gtest/gtest.h>
#include <soundstage/decorrelate.h>

#include "support/measures.h"

namespace soundstage::test {
namespace {

using S = DecorrelateSettings;
using Method = DecorrelateMethod;

Audio decorrelate(const S& settings, const Audio& in, std::size_t outputs = 2, int rate = kRate) {
  return render(make_decorrelate, settings, in,
                {rate, Layout::of_stream(in.size(), 0), Layout::of_stream(outputs, 0)});
}

Audio respond(S settings, std::size_t outputs = 2, int rate = kRate) {
  settings.keep_transients = false;
  return decorrelate(settings, {impulse(rate / 2)}, outputs, rate);
}

double worst_coherence(const Audio& audio, int rate = kRate) {
  double worst = 0;
  for (std::size_t a = 0; a < audio.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b)
      worst = std::max(worst, mean(band_coherence(audio[a], audio[b], 200, rate)));
  }
  return worst;
}

TEST(Decorrelate, DiffuseIsIncoherentFlatAndShortAtEveryRateAndSeed) {
  for (const auto& [rate, seed] :
       {std::pair{48000, 0}, {44100, 1}, {22050, 2}, {96000, 3}, {192000, 4}}) {
    const Audio out = respond({.seed = seed}, 2, rate);
    const Audio flat{impulse(rate / 2)};
    EXPECT_LT(worst_coherence(out, rate), 0.27) << rate;
    for (const Wave& channel : out)
      EXPECT_LT(extent(band_gains_db({channel}, flat, 100, rate)), 0.2) << rate;
    EXPECT_LT(extent(band_gains_db(Audio{out[0]} + Audio{out[1]}, flat, 100, rate)), 4) << rate;
    EXPECT_GT(energy(slice(out, 0, rate * 6 / 100)), 0.998) << rate;
  }
}

TEST(Decorrelate, NeitherSideLeads) {
  for (int seed = 0; seed < 4; ++seed) {
    const Audio out = respond({.seed = seed});
    std::vector<double> leads;
    for (const double hertz : log_spaced(180, 18000, 200)) {
      const auto ratio = [&](double f) { return response_at(out[0], f) / response_at(out[1], f); };
      leads.push_back(std::arg(ratio(hertz + 1) / ratio(hertz)) / (2 * M_PI));
    }
    EXPECT_NEAR(mean(leads), 0, 0.0005) << seed;
  }
}

TEST(Decorrelate, EveryMethodPartsManyChannelsAtConstantPower) {
  for (const auto& [method, most] :
       {std::pair{Method::kDiffuse, 0.42}, {Method::kCascade, 0.6}, {Method::kLauridsen, 0.8}}) {
    const Audio out = respond({.method = method}, 8);
    EXPECT_LT(worst_coherence(out), most);
    for (const double amount : {0.0, 0.3, 0.6, 1.0}) {
      EXPECT_NEAR(db(energy(respond({.method = method, .amount = amount}, 8))), 0, 0.05) << amount;
    }
    EXPECT_GT(error_db(respond({.method = method, .seed = 1}, 8), out), -6);
    EXPECT_GT(energy(slice(out, 0, kRate * 6 / 100)), 0.998);
  }
  const Audio many = respond({}, 64);
  EXPECT_NEAR(db(energy(many)), 0, 0.05);
  EXPECT_LT(worst_coherence(pick(many, {0, 1, 2, 3, 31, 32, 62, 63})), 0.5);
}

TEST(Decorrelate, CoherenceFallsWithAmount) {
  double before = 1.001;
  for (const double amount : {0.0, 0.3, 0.6, 1.0}) {
    const double coherence = worst_coherence(respond({.amount = amount}));
    EXPECT_LT(coherence, before);
    EXPECT_GT(coherence, before - 0.6);
    before = coherence;
  }
}

TEST(Decorrelate, LauridsenKeepsTheMonoSum) {
  const Audio in = noise(1, 20000);
  const Audio out = decorrelate({.method = Method::kLauridsen, .keep_transients = false}, in);
  EXPECT_LT(error_db(Audio{out[0]} + Audio{out[1]}, in), -120);
}

TEST(Decorrelate, BassBelowTheCutStaysInTheMiddle) {
  const Audio out = respond({.low_cut_hertz = 200});
  for (const double hertz : {30, 60, 100}) {
    EXPECT_LT(std::abs(response_at(out[0], hertz) - response_at(out[1], hertz)), 0.05);
    EXPECT_NEAR(std::norm(response_at(out[0], hertz)), 0.5, 0.04);
  }
  EXPECT_LT(mean(band_coherence(out[0], out[1], 400)), 0.27);
}

TEST(Decorrelate, OnsetsStaySharpAndSteadySoundIsStillDiffused) {
  const Audio bed = 0.1 * pink_noise(1, kRate);
  const Audio click{impulse(kRate, 20011)};
  const Audio heard = 0.5 * (decorrelate({}, click + bed) + decorrelate({}, click - bed));
  EXPECT_GT(energy(slice(heard, 20011 - 48, 96)), 0.9);
  EXPECT_LT(worst_coherence(settled(decorrelate({}, pink_noise(1, 4 * kRate)))), 0.29);
}

TEST(Decorrelate, KeepsEachChannelOfManyAndOnlyDelaysTheLfe) {
  const Audio in = spread(noise(1, kRate)[0], {1, 1, 0, 1, 0.5, 0});
  const Audio out = render(make_decorrelate, S{}, in, between("5.1", "5.1"));
  EXPECT_TRUE(out[3] == in[3]);
  EXPECT_EQ(energy(pick(out, {2, 5})), 0);
  EXPECT_NEAR(gain_db({out[4]}, {in[4]}), 0, 0.2);
  EXPECT_LT(worst_coherence(pick(out, {0, 1, 4})), 0.45);
  EXPECT_EQ(energy(render(make_decorrelate, S{}, {in[0]}, between("mono", "5.1"))[3]), 0);
}

}  // namespace
}  // namespace soundstage::test
