#include <gmock/gmock.h>
#include <soundstage/downmix.h>
#include <soundstage/upmix.h>

#include "design/units.h"
#include "support/heap.h"
#include "support/measures.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using S = DownmixSettings;
using testing::DoubleNear;
using testing::Each;
using testing::HasSubstr;
using testing::Pointwise;

enum Channel : std::uint8_t { kL, kR, kC, kLfe, kLs, kRs };  // of 5.1

constexpr S kActive{.method = DownmixMethod::kActive};
constexpr S kEncoded{.encoding = SurroundEncoding::kProLogic2};
constexpr S kActiveEncoded{DownmixMethod::kActive, SurroundEncoding::kProLogic2};
constexpr std::array kModes{S{}, kActive, kEncoded, kActiveEncoded};

Audio only(const Wave& wave, std::size_t channel, std::size_t channels = 6) {
  Audio audio = silent(channels, wave.size());
  audio[channel] = wave;
  return audio;
}

Wave later(Wave wave, std::size_t frames) {
  wave.insert(wave.begin(), frames, 0);
  wave.resize(wave.size() - frames);
  return wave;
}

Audio folded(const S& settings, const Audio& in, const Format& format = between("5.1", "stereo")) {
  return render(make_downmix, settings, in, format);
}

std::vector<double> gains_of(const S& settings, std::size_t channel, const Format& format) {
  std::vector<double> gains;
  for (const Wave& wave : folded(settings, only({1}, channel, format.input.size()), format))
    gains.push_back(wave[0]);
  return gains;
}

auto are(const std::vector<double>& gains) {
  return Pointwise(DoubleNear(1e-4), gains);
}

TEST(Downmix, DefaultsToTheGainsOfBs775) {
  const Audio in = noise(6, 1000);
  const auto mix = [&](const std::vector<double>& gains) {
    Audio sum = silent(1, length(in));
    for (std::size_t c = 0; c < gains.size(); ++c) sum = sum + gains[c] * pick(in, {c});
    return sum[0];
  };
  const double r = kRootHalf;
  EXPECT_LT(error_db(folded({}, in), {mix({1, 0, r, 0, r, 0}), mix({0, 1, r, 0, 0, r})}), -85);
  EXPECT_LT(error_db(folded({}, in, between("5.1", "mono")), {mix({r, r, 1, 0, 0.5, 0.5})}), -85);
}

TEST(Downmix, TheLowestLevelIsOff) {
  Audio in = noise(12, 1000);
  in[kL] = in[kR] = Wave(1000);
  const S off{.center_level_db = -60, .surround_level_db = -60, .height_level_db = -60};
  EXPECT_EQ(peak(folded(off, in, between("7.1.4", "stereo"))), 0);
}

TEST(Downmix, InputThatFitsPassesBitForBitAtTheSameLatency) {
  for (S settings : kModes) {
    settings.center_level_db = settings.surround_level_db = settings.lfe_level_db = 5;
    const Audio in = noise(2, 5000);
    EXPECT_TRUE(folded(settings, in, between("stereo", "stereo")) == in);
    const std::size_t latency = settings.method == DownmixMethod::kActive
                                    ? make_upmix({}, between("stereo", "5.1", 44100))->latency()
                                    : 0;
    for (const NamedLayout& input : kNamedLayouts)
      EXPECT_EQ(make_downmix(settings, between(input.name, "stereo", 44100))->latency(), latency);
  }
  const Audio in = noise(6, 5000);
  EXPECT_TRUE(folded(kActive, in, between("5.1-side", "5.1")) == in);
}

TEST(Downmix, NoLayoutLosesAChannelOnAnother) {
  std::vector<Layout> layouts{Layout::from_mask(0xfffffff), Layout::from_positions("120,-120"),
                              Layout::from_positions("40"), Layout::from_positions("0:90,lfe")};
  for (const NamedLayout& named : kNamedLayouts) layouts.push_back(Layout::from_mask(named.mask));
  for (const Layout& from : layouts) {
    for (const Layout& to : layouts) {
      const auto downmix = make_downmix({.lfe_level_db = -3.01}, {kRate, from, to});
      for (std::size_t c = 0; c < from.size(); ++c) {
        if (from[c].is_lfe() && can_hold(to, from)) continue;
        EXPECT_NEAR(db(energy(render(*downmix, only({1}, c, from.size()), to.size()))), -3, 3.1)
            << c << " of " << from.name() << " on " << to.name();
      }
    }
  }
}

TEST(Downmix, FollowsRealPositions) {
  const Format room{kRate, Layout::named("7.1"), Layout::from_positions("-35,35,140,-140")};
  const S settings{.center_level_db = 0, .surround_level_db = -20, .lfe_level_db = 0};
  EXPECT_THAT(gains_of(settings, kL, room), are({0, 1, 0, 0}));
  EXPECT_THAT(gains_of(settings, kC, room), are({1, 1, 0, 0}));
  EXPECT_THAT(gains_of(settings, kLfe, room), are({1, 1, 0, 0}));
  EXPECT_THAT(gains_of(settings, 4, room), are({0, 0, 1, 0})) << "the back is the nearer";
  EXPECT_THAT(gains_of(settings, 6, room), are({0, 0, 0.1, 0}));
}

TEST(Downmix, RefusesWhatCannotWorkWithItsCause) {
  const auto cause = [](const S& settings, const Layout& from, const Layout& to) {
    return refusal([&] { make_downmix(settings, {kRate, from, to}); });
  };
  const Layout wide = Layout::named("7.1");
  for (const Layout& to : {Layout::named("mono"), Layout::named("3.0"), Layout::named("5.1"),
                           Layout::from_positions("30,150"), Layout::from_positions("50,20")}) {
    EXPECT_THAT(cause(kEncoded, wide, to), AllOf(HasSubstr("encoding"), HasSubstr(to.name())));
  }
  const Layout stereo = Layout::named("stereo");
  EXPECT_THAT(cause({.height_level_db = 7}, wide, stereo), HasSubstr("height-level"));
  EXPECT_THAT(cause({}, stereo, Layout::unpositioned(5)), HasSubstr("channel-mask"));
}

TEST(Downmix, EncodesAtThePublishedGainsAndOneCommonPhase) {
  const Complex j{0, 1};
  const double r = kRootHalf;
  const struct {
    SurroundEncoding encoding;
    const char* input;
    std::size_t channel;
    std::array<Complex, 3> gains;  // on 2.1
  } table[] = {
      {SurroundEncoding::kProLogic2, "5.1", kR, {0, 1, 0}},
      {SurroundEncoding::kProLogic2, "5.1", kC, {r, r, 0}},
      {SurroundEncoding::kProLogic2, "5.1", kLfe, {0, 0, 1}},
      {SurroundEncoding::kProLogic2, "5.1", kLs, {-0.8718 * j, 0.4899 * j, 0}},
      {SurroundEncoding::kProLogic2, "5.1", kRs, {-0.4899 * j, 0.8718 * j, 0}},
      {SurroundEncoding::kProLogic2, "6.1", 4, {-r * j, r * j, 0}},
      {SurroundEncoding::kProLogic2, "7.1.4", 8, {r, 0, 0}},
      {SurroundEncoding::kProLogic2, "7.1.4", 10, {-0.8718 * r * j, 0.4899 * r * j, 0}},
      {SurroundEncoding::kDolbySurround, "5.1", kLs, {-r * j, r * j, 0}},
      {SurroundEncoding::kDolbySurround, "5.1", kRs, {-r * j, r * j, 0}},
  };
  for (const auto& row : table) {
    const Format format = between(row.input, "2.1");
    const auto response = [&](std::size_t channel) {
      return folded({.encoding = row.encoding},
                    only(impulse(kRate / 2), channel, format.input.size()), format);
    };
    const Wave front = response(kL)[0];
    const Audio out = response(row.channel);
    for (const double hertz : log_spaced(25, 18000, 7)) {
      const Complex common = response_at(front, hertz);
      EXPECT_NEAR(std::abs(common), 1, 1e-3);
      for (std::size_t c = 0; c < out.size(); ++c) {
        EXPECT_LT(std::abs(response_at(out[c], hertz) / common - row.gains[c]), 0.005)
            << row.channel << " of " << row.input << " in " << c << " at " << hertz;
      }
    }
  }
}

TEST(Downmix, UpmixFindsEncodedChannelsAgain) {
  for (const S& settings : {kEncoded, kActiveEncoded}) {
    for (const std::size_t channel : {kL, kC, kLs, kRs}) {
      const Audio decoded =
          render(make_upmix, UpmixSettings{.matrix_surround = MatrixSurround::kOn},
                 folded(settings, only(voice(2 * kRate), channel)), between("stereo", "5.1"));
      EXPECT_LT(leak_db(settled(decoded), {channel}), -25) << channel;
    }
  }
}

TEST(Downmix, ActiveKeepsEachBandAtTheSumOfPowers) {
  const Audio sources = pink_noise(2, 3 * kRate);
  const Wave& front = sources[0];
  for (const S& settings : {kActive, kActiveEncoded}) {
    const S matrix{.encoding = settings.encoding};
    for (const Wave& other : {front, later(front, kRate / 1000), sources[1]}) {
      Audio apart = folded(matrix, only(front, kL));
      for (const Wave& wave : folded(matrix, only(other, kLs))) apart.push_back(wave);
      const Audio out = folded(settings, only(front, kL) + only(other, kLs));
      EXPECT_THAT(band_gains_db(settled(out), settled(apart)), Each(DoubleNear(0, 0.8)));
    }
  }
}

TEST(Downmix, ActiveLeavesAloneWhatMeetsNothingElse) {
  const Audio centre = only(voice(kRate), kC);
  EXPECT_TRUE(folded(kActive, centre) == folded({}, centre));
  const Audio surround = only(voice(kRate), kLs);
  EXPECT_LT(
      error_db(settled(folded(kActiveEncoded, surround)), settled(folded(kEncoded, surround))),
      -120);
  const Audio in = noise(12, 10000);
  EXPECT_TRUE(pick(folded(kActive, in, between("7.1.4", "5.1")), {kC, kLfe}) ==
              pick(in, {kC, kLfe}));
}

TEST(Downmix, ActiveLiftsWhatCancelsByAtMost12Db) {
  const Wave wave = noise(1, kRate)[0];
  const S settings{.method = DownmixMethod::kActive, .surround_level_db = 0};
  const Audio nearly = folded(settings, spread(wave, {1, 0, 0, 0, -0.99, 0}));
  EXPECT_NEAR(gain_db(nearly, {wave}), -40 + 12, 0.1);
  EXPECT_LT(peak(folded(settings, spread(wave, {1, 0, 0, 0, -1, 0}))), 1e-6);
}

TEST(Downmix, DeadAndOpposedChannelsGiveBoundedOutput) {
  const Wave wave = voice(kRate / 2);
  for (const S& settings : kModes) {
    for (const std::vector<double>& gains :
         {std::vector<double>{1, 0, 1, 1, 1, 1}, {1, -1, 0, 0, 1, -1}, {1, 1, -kRoot2, 0, 0, 0}}) {
      const Audio in = spread(wave, gains);
      const Audio out = folded(settings, in);
      EXPECT_LT(energy(out), 3 * energy(in));
      EXPECT_LT(peak(out), 5 * peak(in));
    }
  }
}

TEST(Downmix, HoldsLessThanTwoMegabytes) {
  const double before = heap_bytes();
  const auto downmix =
      make_downmix(kActive, {kRate, Layout::from_mask(0xfffffff), Layout::named("7.1.4")});
  EXPECT_LT(heap_bytes() - before, 2e6);
}

}  // namespace
}  // namespace soundstage::test
