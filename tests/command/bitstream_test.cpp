// Dolby's and DTS's streams: what they state, and those that are stored as if they were samples.

#include <bitset>

#include "inputs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

class Bitstream : public Input {
 protected:
  void SetUp() override {
    put("in.wav", plain_wave(chord(6, kRate)));
    ffmpeg("-channel_layout '5.1(side)' -i in.wav a.ac3 a.eac3 -strict -2 -b:a 1344k a.dts");
  }

  /// The words that S/PDIF would carry.
  std::string bursts(const std::string& file) const {
    ffmpeg("-i " + file + " -c copy -f spdif bursts.raw");
    return bytes("bursts.raw");
  }

  void store(const std::string& words, const std::string& outputs, int rate = kRate) const {
    put("words.raw", words);
    ffmpeg("-f s16le -ac 2 -ar " + std::to_string(rate) + " -i words.raw " + outputs);
  }
};

TEST_F(Bitstream, IsDecodedFromEveryLosslessFile) {
  store(bursts("a.ac3"),
        "a.flac a.wv a.aiff -c:a alac a.m4a -c:a pcm_s24le a.mov -c:a pcm_f32le a.wav"
        " -strict -2 -c:a s302m a.ts");
  const Audio truth = heard("a.ac3");
  for (const char* file : {"a.flac", "a.wv", "a.aiff", "a.m4a", "a.mov", "a.wav", "a.ts"}) {
    EXPECT_TRUE(heard(file) == truth) << file;
    EXPECT_THAT(warnings, Not(HasSubstr(file)));
  }
  EXPECT_TRUE(heard_piped("a.flac") == truth);

  store(bursts("a.dts"), "dts.flac");
  EXPECT_TRUE(heard("dts.flac") == heard("a.dts"));
  store(bursts("a.eac3"), "eac3.flac", 4 * kRate);
  EXPECT_TRUE(heard("eac3.flac") == heard("a.eac3"));
}

TEST_F(Bitstream, OfADtsCdKeepsItsPlaceAfterSilence) {
  constexpr std::size_t kSilence = 30001;
  std::string words(4 * kSilence, '\0');
  std::uint32_t bits = 0;
  int count = 0;
  for (const char byte : bytes("a.dts")) {
    bits = bits << 8 | static_cast<unsigned char>(byte);
    if ((count += 8) >= 14)
      words += little(((bits >> (count -= 14) & 0x3fff) ^ 0x2000) - 0x2000, 2);
  }
  store(words, "cd.flac");
  EXPECT_TRUE(heard("cd.flac") == join(silent(6, kSilence), heard("a.dts")));
}

TEST_F(Bitstream, ThatStartsInsideAFrameOrAfterSoundIsNeverNoise) {
  const Audio truth = heard("a.ac3");
  const std::string words = bursts("a.ac3");
  store(words.substr(400), "late.flac");
  const Audio late = heard("late.flac");
  ASSERT_EQ(length(late), length(truth) - 100);
  EXPECT_EQ(peak(slice(late, 0, 1436)), 0);
  EXPECT_TRUE(slice(late, 2972, 40000) == slice(truth, 3072, 40000));

  std::string sound;
  for (std::size_t i = 0; i < 2 * kRate; ++i) sound += little(4096, 2);
  store(sound + words + sound, "mixed.flac");
  const Audio mixed = heard("mixed.flac");
  ASSERT_EQ(length(mixed), 2 * kRate + length(truth));
  EXPECT_EQ(mixed[0][kRate - 1], 0.125F);
  EXPECT_LT(error_db(slice(mixed, kRate + 4800, 40000), slice(truth, 4800, 40000)), -80);
  EXPECT_EQ(mixed[0].back(), 0.125F);
}

TEST_F(Bitstream, AmongOtherChannelsOrTracksIsDecodedOnceItsPairIsTaken) {
  store(bursts("a.ac3"), "-af 'pan=4c|c2=c0|c3=c1' -c:a pcm_s24le four.mka");
  store(bursts("a.ac3"),
        "-f lavfi -i color=s=64x64:r=25:d=1 -filter_complex channelsplit[l][r] -map 1 -map [l]"
        " -map [r] -c:a pcm_s24le two.mxf");
  const Audio truth = heard("a.ac3");
  for (const char* file : {"four.mka", "two.mxf"}) {
    const Outcome outcome = run({"render", file, "no.wav", "decorrelate"});
    EXPECT_EQ(outcome.status, 3) << file;
    EXPECT_THAT(outcome.err, HasSubstr("carries AC-3"));
  }
  EXPECT_TRUE(heard("--channels 3,4 four.mka") == truth);
  EXPECT_TRUE(slice(heard("--track 1,2 two.mxf"), 0, 40000) == slice(truth, 0, 40000));
}

TEST_F(Bitstream, ThatCannotBeDecodedIsRefusedByName) {
  // SMPTE ST 337 in words of 20 bits, with a burst to each picture.
  std::string burst;
  for (const int word : {0x6f8720, 0x54e1f0, 0x003c00, 0x11d000}) burst += little(word, 3);
  burst.resize(3648 * 3, '\x50');
  burst.resize(1920 * 6);
  std::string words;
  for (int i = 0; i < 25; ++i) words += burst;
  put("e.wav", wave_file(wave_format(1, 2, 24), words));
  expect_refusal("e.wav", "carries Dolby E");
}

TEST_F(Input, OneSyncWordIsSound) {
  Audio in = noise(2, kRate);
  for (const auto& [at, word] : {std::pair{0, -0x78e}, {1, 0x4e1f}, {2, 1}, {3, 800}})
    in[at % 2][30000 + at / 2] = static_cast<float>(word) / 32768;
  put("in.wav", plain_wave(in));
  EXPECT_TRUE(heard("in.wav") == in);
}

/// ATSC A/52, 7.10.1: the last word makes the sum of all but the first come out as 0.
void seal(std::string& frame) {
  std::uint32_t sum = 0;
  for (std::size_t bit = 16; bit < 8 * (frame.size() - 2); ++bit) {
    const bool odd = ((sum >> 15 ^ frame[bit / 8] >> (7 - bit % 8)) & 1) != 0;
    sum = (sum << 1 & 0xffff) ^ (odd ? 0x8005 : 0);
  }
  frame.replace(frame.size() - 2, 2, big(sum, 2));
}

/// Sets the flag at that bit of each frame, and adds its field. The padding gives way.
std::string with_field(const std::string& stream, std::size_t size, std::size_t flag,
                       const std::string& field) {
  std::string out;
  for (std::size_t start = 0; start < stream.size(); start += size) {
    std::string bits;
    for (const char byte : stream.substr(start, size)) bits += std::bitset<8>(byte).to_string();
    bits.replace(flag, 1, '1' + field);
    bits.erase(8 * size - 24, field.size());
    std::string frame;
    for (std::size_t at = 0; at < bits.size(); at += 8)
      frame += static_cast<char>(std::stoi(bits.substr(at, 8), nullptr, 2));
    seal(frame);
    out += frame;
  }
  return out;
}

TEST_F(Input, NightTimeCompressionIsOffUnlessAskedFor) {
  put("in.wav", plain_wave(Audio(2, tone(700, kRate))));
  ffmpeg("-i in.wav -b:a 640k -cutoff 4000 plain.ac3");
  // The first block's dynrng, for a quarter of the level.
  put("night.ac3", with_field(bytes("plain.ac3"), 2560, 71, "11000000"));
  const double plain = energy(heard("plain.ac3"));
  EXPECT_NEAR(db(energy(heard("night.ac3")) / plain), 0, 0.01);
  EXPECT_NEAR(db(energy(heard("--drc 1 night.ac3")) / plain), -12.04, 0.01);
  EXPECT_NEAR(db(energy(heard("--drc 0.5 night.ac3")) / plain), -6.02, 0.01);
}

TEST_F(Input, ObjectsThatAreLostAreNamed) {
  put("in.wav", plain_wave(Audio(2, tone(700, kRate))));
  ffmpeg("-i in.wav -b:a 640k -cutoff 4000 plain.eac3");
  // Two bytes of additional information: the flag, and the number of objects.
  put("atmos.eac3", with_field(bytes("plain.eac3"), 2560, 53, "0000010000000100010000"));
  const Audio plain = heard("plain.eac3");
  EXPECT_THAT(warnings, Not(HasSubstr("objects")));
  EXPECT_LT(error_db(heard("atmos.eac3"), plain), -60);
  EXPECT_THAT(warnings, HasSubstr("Dolby Atmos objects"));
  expect_failure(words_of("render --strict atmos.eac3 no.wav upmix"), 3, "Dolby Atmos");
}

}  // namespace
}  // namespace soundstage::test
