#include <gtest/gtest.h>
#include <soundstage/interleave.h>

#include <numeric>

#include "filters/allpass_cascade.h"
#include "filters/allpass_loop.h"
#include "filters/allpass_poles.h"
#include "filters/block_section.h"
#include "filters/filter_bank.h"
#include "filters/one_pole.h"
#include "filters/stft.h"
#include "filters/variable_delay.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

AudioBuffer buffer_of(const Audio& audio) {
  AudioBuffer buffer(audio.size(), length(audio));
  for (std::size_t c = 0; c < audio.size(); ++c)
    std::copy(audio[c].begin(), audio[c].end(), buffer[c]);
  return buffer;
}

Audio audio_of(const AudioBuffer& buffer) {
  Audio audio;
  for (std::size_t c = 0; c < buffer.channels(); ++c)
    audio.emplace_back(buffer[c], buffer[c] + buffer.frames());
  return audio;
}

TEST(OnePoleLowpass, HasTheResponseOfTheBilinearTransform) {
  for (const int rate : {kMinRate, kRate, kMaxRate}) {
    OnePoleLowpass lowpass(700, rate);
    Wave response = impulse(4100);
    for (std::size_t at = 0; at < response.size(); at += 41)
      std::copy_n(lowpass.process(&response[at], 41), 41, &response[at]);
    for (const double hertz : log_spaced(20, 0.45 * rate, 10)) {
      const Complex s(0, std::tan(kPi * hertz / rate) / std::tan(kPi * 700 / rate));
      EXPECT_LT(std::abs(response_at(response, hertz, rate) - 1.0 / (1.0 + s)), 1e-5);
    }
  }
}

TEST(BlockSection, GivesWhatAFilterBankDoesHoweverTheAudioIsCut) {
  const Audio in = pink_noise(2, 4000);
  for (const int rate : {kMinRate, kRate, kMaxRate}) {
    const Section highpass = Section::highpass(Section::warp(150, rate), Section::kButterworth);
    const auto in_blocks_of = [&](std::size_t block) {
      BlockSection section(highpass);
      AudioBuffer audio = buffer_of(in);
      for (std::size_t at = 0; at < length(in); at += block) {
        const Output part = audio.view().slice(at, std::min(block, length(in) - at));
        copy(section.process(part), part);
      }
      return audio_of(audio);
    };
    FilterBank bank(2, 1);
    for (const std::size_t side : {0, 1}) bank.set(side, {highpass});
    AudioBuffer expected = buffer_of(in);
    bank.process(expected.view(), expected.view());

    const Audio out = in_blocks_of(kBlockFrames);
    EXPECT_LT(error_db(out, audio_of(expected)), -90) << rate;
    for (const std::size_t block : {1, 5, 6, 7, 88})
      EXPECT_TRUE(in_blocks_of(block) == out) << block;
  }
}

TEST(RealFft, MatchesTheDefinitionAndInverts) {
  for (const std::size_t size : {32, 96, 160, 2048}) {
    const Wave wave = noise(1, size)[0];
    AudioBuffer signal = buffer_of({wave});
    RealFft fft(size);
    Spectra spectra(1, fft.bins());
    fft.forward(signal[0], spectra[0]);
    for (std::size_t k = 0; k < fft.bins(); ++k) {
      const Complex expected = response_at(wave, static_cast<double>(k), static_cast<int>(size));
      ASSERT_LT(std::abs(Complex(spectra[0].re[k], spectra[0].im[k]) - expected), 1e-5) << k;
    }
    fft.inverse(spectra[0], signal[0]);
    EXPECT_LT(error_db({{signal[0], signal[0] + size}}, static_cast<double>(size) * Audio{wave}),
              -120);
  }
}

TEST(RealFft, HasAFastSizeWithinASixthOfAnyLength) {
  for (const double frames : log_spaced(128, 70000, 200)) {
    EXPECT_NEAR(std::log(static_cast<double>(RealFft::fast_size_near(frames)) / frames), 0, 0.15);
  }
}

TEST(Stft, GivesBackItsInputFromTheFirstFrame) {
  const Audio in = join(noise(1, 1000), silent(1, 256));
  AudioBuffer out(1, length(in));
  Stft stft(256, 1, 1);
  Spectra spectra(1, stft.bins());
  stft.process(buffer_of(in).view(), out.view(), [&] {
    stft.analyse(0, spectra[0]);
    stft.synthesise(0, spectra[0]);
  });
  EXPECT_LT(error_db({{out[0] + 256, out[0] + 1256}}, slice(in, 0, 1000)), -120);
}

TEST(AllpassCascade, IsFlatAndEchoesAtItsDelay) {
  for (const std::size_t delay : {1, 5, 16, 37}) {
    Wave wave = impulse(4 * kBlockFrames);
    AllpassCascade allpass({{delay, 0.5F}});
    for (std::size_t at = 0; at < wave.size(); at += kBlockFrames) {
      allpass.process(&wave[at], &wave[at], kBlockFrames);
    }
    EXPECT_FLOAT_EQ(wave[delay], 1 - 0.5 * 0.5);
    for (const double hertz : log_spaced(20, 20000, 20)) {
      EXPECT_NEAR(std::abs(response_at(wave, hertz)), 1, 1e-5);
    }
  }
}

TEST(AllpassCascade, FollowsItsRecurrenceWhereverTheBlocksAreCut) {
  const std::vector<AllpassCascade::Echo> echoes{
      {53, 0.5F}, {16, -0.4F}, {112, 0.45F}, {3, 0.5F}, {240, -0.55F}};
  const Audio in = noise(1, 3000);
  Audio expected = in;
  for (const auto [delay, gain] : echoes) {
    const Wave x = expected[0];
    Wave& y = expected[0];
    for (std::size_t i = 0; i < x.size(); ++i)
      y[i] = gain * x[i] + (i < delay ? 0 : x[i - delay] - gain * y[i - delay]);
  }
  for (const std::size_t block : {1, 37, 480, 3000}) {
    AllpassCascade cascade(echoes);
    Wave wave = in[0];
    for (std::size_t at = 0; at < wave.size(); at += block)
      cascade.process(&wave[at], &wave[at], std::min(block, wave.size() - at));
    EXPECT_LT(error_db({wave}, expected), -120) << block;
  }
}

/// One pair through one copy of an AllpassLoop, section by section in double precision.
std::vector<Complex> plain_loop(std::vector<Complex> signal, const std::vector<double>& pole_hertz,
                                int rate, const AllpassLoop::Junction& junction,
                                Complex direction) {
  std::vector<Complex> states(pole_hertz.size());
  Complex own = 0;
  Complex circling = 0;
  for (Complex& x : signal) {
    const auto leaving = [&, arriving = std::array{x, own, circling}](std::size_t port) {
      return std::inner_product(arriving.begin(), arriving.end(), junction[port].begin(),
                                Complex());
    };
    x = std::conj(direction) * leaving(AllpassLoop::kOutside);
    own = leaving(AllpassLoop::kState);
    circling = direction * leaving(AllpassLoop::kAllpass);
    for (std::size_t s = 0; s < states.size(); ++s) {
      const double pole = std::tan(kPi / 4 - kPi * pole_hertz[s] / rate);
      const Complex y = states[s] - pole * circling;
      states[s] = circling + pole * y;
      circling = y;
    }
  }
  return signal;
}

TEST(AllpassLoop, FollowsItsRecurrenceForAnyCountOfPairsCopiesAndPoles) {
  constexpr std::size_t kFrames = 4000;
  const auto junction_of = [](std::size_t copy, std::size_t pair) {
    const double angle = 0.3 * static_cast<double>(copy) - 0.1 * static_cast<double>(pair) + 0.2;
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    return AllpassLoop::Junction{{{-0.6 * s, 0.8 * s, c}, {0.8, 0.6, 0}, {-0.6 * c, 0.8 * c, -s}}};
  };
  for (const auto& [pairs, copies, poles] : {std::tuple<std::size_t, std::size_t, int>{1, 1, 2},
                                             {1, 1, 21},
                                             {1, 1, 50},
                                             {3, 1, 2},
                                             {2, 2, 21},
                                             {5, 3, 8},
                                             {8, 4, 50}}) {
    for (const auto& [rate, most_db] : {std::pair{kRate, -100}, {kMaxRate, -80}}) {
      std::vector<Complex> directions(copies);
      for (std::size_t copy = 0; copy < copies; ++copy)
        directions[copy] = std::polar(1.0, 1.0 + copy);
      AllpassLoop loop(spreading_poles(poles), rate, pairs, directions);
      Audio expected = noise(2 * pairs, kFrames);
      AudioBuffer audio = buffer_of(expected);
      for (std::size_t pair = 0; pair < pairs; ++pair) {
        std::vector<Complex> signal(kFrames);
        for (std::size_t i = 0; i < kFrames; ++i)
          signal[i] = {audio[2 * pair][i], audio[2 * pair + 1][i]};
        for (std::size_t copy = 0; copy < copies; ++copy) {
          loop.aim(copy, pair, junction_of(copy, pair));
          signal = plain_loop(signal, spreading_poles(poles), rate, junction_of(copy, pair),
                              directions[copy]);
        }
        for (std::size_t i = 0; i < kFrames; ++i) {
          expected[2 * pair][i] = static_cast<float>(signal[i].real());
          expected[2 * pair + 1][i] = static_cast<float>(signal[i].imag());
        }
      }
      loop.glide(0);
      for (std::size_t at = 0, block = 1; at < kFrames; at += block, block += 16) {
        const Output part = audio.view().slice(at, std::min(block, kFrames - at));
        loop.process(part, part);
      }
      for (std::size_t c = 0; c < expected.size(); ++c) {
        EXPECT_LT(error_db({{audio[c], audio[c] + kFrames}}, {expected[c]}), most_db)
            << pairs << " pairs, " << copies << " copies, " << poles << " poles at " << rate;
      }
    }
  }
}

TEST(FilterBank, GivesEachChannelItsOwnAnalogueResponse) {
  for (const std::size_t channels : {1, 3, 17}) {
    FilterBank bank(channels, 4);
    const auto corner = [](std::size_t c) { return Section::warp(200.0 * (c + 1), kRate); };
    for (std::size_t c = 0; c < channels; ++c) {
      bank.set(
          c,
          {Section::allpass(0.1, 1), {}, {}, Section::lowpass(corner(c), Section::kButterworth)});
    }
    AudioBuffer audio = buffer_of(Audio(channels, impulse(5000)));
    bank.process(audio.view(), audio.view());
    for (std::size_t c = 0; c < channels; ++c) {
      for (const double hertz : {50, 400, 3000}) {
        const double butterworth =
            1 / std::hypot(1, square(Section::warp(hertz, kRate) / corner(c)));
        EXPECT_NEAR(std::abs(response_at(Wave(audio[c], audio[c] + 5000), hertz)), butterworth,
                    1e-5);
      }
    }
  }
}

TEST(VariableDelay, ReachesEachTapExactlyWhereverTheBlocksAreCut) {
  constexpr std::size_t kLongest = 2 * kBlockFrames;
  const Wave in = noise(1, 20000)[0];
  for (const std::size_t block :
       {std::size_t{1}, std::size_t{37}, kBlockFrames - 1, kBlockFrames}) {
    VariableDelay line(kLongest, kRate);
    for (const std::size_t delay : {kLongest, std::size_t{0}, std::size_t{301}}) {
      line.aim(delay);
      Wave out = in;
      for (std::size_t at = 0; at < out.size(); at += block) {
        const std::size_t frames = std::min(block, out.size() - at);
        std::copy_n(line.process(&out[at], &out[at], frames), frames, &out[at]);
      }
      for (std::size_t i = kRate / 10; i < out.size(); ++i)
        ASSERT_EQ(out[i], in[i - delay]) << "blocks of " << block << ", frame " << i;
    }
  }
}

TEST(Interleave, PutsEverySampleInItsPlaceAndBack) {
  for (std::size_t channels = 1; channels <= kMaxChannels; ++channels) {
    const Audio audio = noise(channels, 39);
    Wave frames(channels * 39);
    interleave(buffer_of(audio).view(), frames.data());
    AudioBuffer back(channels, 39);
    deinterleave(frames.data(), back.view());
    for (std::size_t i = 0; i < frames.size(); ++i) {
      ASSERT_EQ(frames[i], audio[i % channels][i / channels]);
      ASSERT_EQ(frames[i], back[i % channels][i / channels]);
    }
  }
}

}  // namespace
}  // namespace soundstage::test
