#include <gtest/gtest.h>
#include <soundstage/interleave.h>

#include "filters/allpass_cascade.h"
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
