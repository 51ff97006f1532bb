// The processed audio in each format and codec.

#include <cmath>

#include "command/outputs.h"
#include "space/harmonics.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;
using Formats = Outputs;

/// Low enough for an LFE.
double hertz_of(std::size_t channel) {
  return 40 + 8.0 * static_cast<double>(channel);
}

/// "opus.mkv" is that codec in that format, and "out.mkv" the format's usual one.
std::string option_for(const std::string& name) {
  return name.starts_with("out.") ? "" : "--codec " + name.substr(0, name.find('.')) + " ";
}

double peak_of(const Audio& audio) {
  float peak = 0;
  for (const Wave& wave : audio) {
    for (const float sample : wave) peak = std::max(peak, std::abs(sample));
  }
  return peak;
}

TEST_F(Formats, EveryFormatHasEachChannelInItsPlace) {
  const struct {
    std::string layout;
    std::size_t channels;
    const char* named_exactly;
    const char* with_one_surround_pair;  // which FFmpeg calls side in some and rear in others
  } table[] = {
      {"5.1", 6,
       "out.wav out.flac out.ogg out.m4a out.mkv out.mp4 out.mov out.aiff out.caf out.w64 out.webm "
       "alac.m4a alac.caf",
       "out.opus out.ac3 out.ec3"},
      {"5.1(side)", 6, "out.wav out.flac", "out.opus out.m4a"},
      {"7.1", 8, "out.wav out.flac out.opus out.ogg out.mkv out.m4a out.mov out.caf out.aif", ""},
      {"6.1", 7, "out.flac out.opus out.ogg out.mkv", ""},
      {"5.0", 5, "out.flac out.opus out.m4a", "out.ac3"},
      {"4.0", 4, "out.m4a out.ac3", ""},
      {"quad", 4, "out.flac out.opus out.caf", "out.ac3"},
      {"3.0", 3, "out.flac out.opus out.ogg out.m4a out.ac3", ""},
      {"FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR", 12, "out.wav out.caf out.mov", ""}};
  for (const auto& [layout, channels, exactly, loosely] : table) {
    Audio in;
    for (std::size_t c = 0; c < channels; ++c) in.push_back(tone(hertz_of(c), kRate / 2));
    write_media(folder / "in.wav", in, layout, {"-rf64", "always"});
    const Words names = words_of(std::string(exactly) + " " + loosely);
    for (const std::string& name : names) convert(option_for(name) + "in.wav " + name);
    const std::vector<Decoded> outputs = decode(names, channels);
    for (std::size_t i = 0; i < names.size(); ++i) {
      SCOPED_TRACE(layout + " as " + names[i]);
      const std::string name =
          i < words_of(exactly).size() ? layout + "," : layout.substr(0, layout.find('('));
      // Only later versions of FFmpeg have a name for the twelve.
      EXPECT_THAT(outputs[i].description,
                  testing::AnyOf(HasSubstr(" " + (channels == 12 ? "7.1.4," : name)),
                                 HasSubstr("(" + layout + ")")));
      const Audio middle = slice(outputs[i].audio, kRate / 8, kRate / 4);
      for (std::size_t c = 0; c < channels; ++c)
        EXPECT_GT(share_at(middle[c], hertz_of(c)), 0.9) << c;
    }
  }
}

TEST_F(Formats, MatroskaPlaysInPlaybinWithEachChannelInItsPlace) {
  for (const auto& [layout, channels, mask] : {std::tuple{"2.1", 3, "0xb"},
                                               {"4.0", 4, "0x107"},
                                               {"5.1", 6, "0x3f"},
                                               {"6.1", 7, "0xd0f"},
                                               {"7.1", 8, "0xc3f"}}) {
    SCOPED_TRACE(layout);
    const Audio in = noise(channels, kRate / 4);
    write_media(folder / "in.wav", in, layout, {"-c:a", "pcm_s24le"});
    convert("in.wav out.mka");
    const Outcome played = run_program(
        {"gst-launch-1.0", "playbin", "uri=file://" + std::string(folder / "out.mka"),
         "flags=audio+native-audio",
         std::string("audio-sink=audioconvert ! audio/x-raw,format=F32LE,layout=interleaved,") +
             "channel-mask=(bitmask)" + mask + " ! filesink location=played.raw"},
        folder.path());
    ASSERT_EQ(played.status, 0) << played.err;
    EXPECT_LT(error_db(from_bytes(read_file(folder / "played.raw"), channels), in), -100);
    EXPECT_LT(error_db(decode({"out.mka"}, channels)[0].audio, in), -100);
  }
}

TEST_F(Formats, EachHasItsUsualCodecAndTheExactLength) {
  // FFmpeg misreads the length of a Vorbis file that has a single page, which lasts a second.
  constexpr std::size_t kFrames = 50021;
  const Audio in = spread(tone(440, kFrames), {1, 0.5});
  write_media(folder / "in.wav", in, "stereo", {"-c:a", "pcm_f32le"});
  const std::pair<std::string, const char*> table[] = {
      {"out.rf64", "pcm_f32le"}, {"out.w64", "pcm_f32le"}, {"out.caf", "pcm_f32be"},
      {"out.aiff", "pcm_s24be"}, {"out.mov", "pcm_s24le"}, {"out.flac", "flac"},
      {"out.mka", "flac"},       {"alac.caf", "alac"},     {"out.opus", "opus"},
      {"out.webm", "opus"},      {"out.oga", "vorbis"},    {"out.mp3", "mp3"}};
  Words names;
  for (const auto& [name, codec] : table)
    convert(option_for(name) + "in.wav " + names.emplace_back(name));
  const std::vector<Decoded> outputs = decode(names, 2);
  for (std::size_t i = 0; i < names.size(); ++i) {
    EXPECT_THAT(outputs[i].description, StartsWith(table[i].second));
    ASSERT_EQ(length(outputs[i].audio), kFrames) << names[i];
    EXPECT_LT(error_db(outputs[i].audio, in), -25) << names[i];
  }

  // FFmpeg 5 plays MP4's last packet to its end, but tells the length that the edit list has.
  for (const std::string name : {"aac.m4a", "ac3.m4a"}) {
    convert(option_for(name) + "in.wav " + name);
    EXPECT_EQ(probe(folder / name, "stream=duration_ts"), std::to_string(kFrames)) << name;
    EXPECT_LT(error_db(slice(decode({name}, 2)[0].audio, 0, kFrames), in), -25) << name;
  }
}

TEST_F(Formats, BareAc3KeepsItsLastFrames) {
  constexpr std::size_t kFrames = 4 * 1536;
  constexpr std::size_t kPriming = 256;
  const Audio in = spread(tone(440, kFrames), {1, 1});
  write_media(folder / "in.wav", in, "stereo");
  convert("--bitrate 640k in.wav out.ac3");
  const Decoded out = decode({"out.ac3"}, 2)[0];
  EXPECT_THAT(out.description, HasSubstr("640 kb/s"));
  ASSERT_GE(length(out.audio), kFrames + kPriming);
  EXPECT_LT(error_db(slice(out.audio, kPriming, kFrames), in), -40);
}

TEST_F(Formats, ResamplesWhereTheCodecLacksTheRate) {
  // The second tone would come back at 18 kHz.
  ffmpeg(
      "-f lavfi -i aevalsrc=0.2*sin(2*PI*15000*t)+0.2*sin(2*PI*30000*t):s=96000:d=0.5:c=stereo "
      "-c:a "
      "pcm_f32le in.wav");
  convert("in.wav out.opus");
  convert("--bitrate 640k in.wav out.ac3");
  const std::vector<Decoded> outputs = decode({"out.opus", "out.ac3"}, 2);
  EXPECT_EQ(length(outputs[0].audio), kRate / 2U);
  EXPECT_THAT(outputs[1].description, HasSubstr("48000 Hz"));
  const Wave middle = slice(outputs[1].audio, 4800, 9600)[0];
  EXPECT_NEAR(2 * std::abs(response_at(middle, 15000)) / 9600, 0.2, 0.001);
  EXPECT_LT(share_at(middle, 18000), 1e-9);

  ffmpeg("-f lavfi -i sine=r=8000:d=0.3 -ac 2 low.wav -ac 2 -ar 384000 high.wav");
  for (const char* line : {"low.wav a.m4a", "low.wav b.ac3", "low.wav c.mp3", "high.wav d.ogg",
                           "high.wav e.m4a", "high.wav f.flac"})
    convert(line);
  for (const Decoded& out : decode({"a.m4a", "b.ac3", "c.mp3", "d.ogg", "e.m4a", "f.flac"}, 2)) {
    const double rate = std::stod(out.description.substr(out.description.find(", ") + 2));
    EXPECT_NEAR(static_cast<double>(length(out.audio)) / rate, 0.34, 0.045) << out.description;
  }
}

TEST_F(Formats, WhatCannotGoTogetherIsRefusedWithTheWayOut) {
  write_media(folder / "in.wav", noise(2, 1000), "stereo");
  expect_refusal("--codec aac in.wav out.wav upmix", "cannot hold aac; --codec can be pcm");
  expect_refusal("--codec opsu in.wav out.mkv upmix", "opus");
  expect_refusal("--bits 16 in.wav out.m4a upmix", "takes no --bits; --codec can be alac, flac");
  expect_refusal("--bits 32 in.wav out.flac upmix", "16 or 24");
  expect_refusal("--bitrate 640k in.wav out.mkv upmix", "flac is lossless");
  expect_refusal("--bitrate 500k in.wav out.ac3 upmix", "448k, 512k");
  expect_refusal("--bitrate 2000k in.wav out.m4a upmix", "from 48k to 1728k");
  expect_refusal("--bitrate 9k in.wav out.ogg upmix", "another --bitrate");
  expect_refusal("in.wav out.mp3 upmix", "cannot carry 5.1; use .wav");
  expect_refusal("in.wav out.mp3 autostage", "or choose other speakers");
  for (const std::string files : {"in.wav out.opus", "--rate 44100 in.wav out.wav"})
    expect_refusal(files + " stageconvert to=front-transmission side-chain=true", "lossless");
  expect_refusal("in.wav out.m4a upmix speakers=quad", "--codec can be ac3");
  expect_refusal("in.wav out.mkv upmix speakers=7.1.4", "use .wav, .mov");
  expect_refusal("--keep-original in.wav out.flac upmix", "holds one track");
  expect_refusal("in.wav - upmix", "--format");
}

TEST_F(Formats, ChannelsThatAreNoFeedsAreNotLabelledAsLoudspeakers) {
  write_media(folder / "in.wav", noise(1, 1000), "mono");
  for (const auto& [element, layout] :
       {std::pair{"ambidecode output=ambix speakers=4", "4-channel AmbiX"},
        {"ambidecode output=uhj speakers=3", "3 unpositioned channels"},
        {"ambidecode output=uhj speakers=2", "stereo"},
        {"pseudostereo format=umx speakers=3", "3 unpositioned channels"},
        {"stageconvert to=front-transmission speakers=3", "3 unpositioned channels"},
        {"stageconvert to=3.0 speakers=3", "3.0"}}) {
    const Outcome outcome = run(words_of("render --force in.wav out.wav " + std::string(element)));
    EXPECT_THAT(outcome.out, testing::HasSubstr("out.wav: " + std::string(layout))) << element;
    EXPECT_EQ(outcome.err, "") << element;
  }
}

TEST_F(Formats, IntegersAreDitheredOnlyWhereRoundingLosesSomething) {
  constexpr float kStep = 1.0F / 32768;
  Audio in{tone(1000, kRate), noise(1, kRate)[0], Wave(kRate), Wave(kRate)};
  const double height = peak_of({in[0]});
  for (float& sample : in[0]) sample *= static_cast<float>(0.4 * kStep / height);
  for (float& sample : in[1]) sample = std::round(sample / kStep) * kStep;
  for (std::size_t i = 0; i < kRate; ++i) in[3][i] = i % 2 == 0 ? 1 - kStep / 4 : -1.5F;
  write_media(folder / "in.wav", in, "quad", {"-c:a", "pcm_f32le"});
  render("--bits 16 in.wav a.wav decorrelate bypass=true limit=false");
  render("--bits 16 in.wav b.flac decorrelate bypass=true limit=false");
  render("--bits 24 in.wav c.flac decorrelate bypass=true limit=false");
  const std::vector<Decoded> outputs = decode({"a.wav", "b.flac", "c.flac"}, 4);
  EXPECT_EQ(outputs[0].audio, outputs[1].audio);
  for (const auto& [index, step] : {std::pair{0, kStep}, {2, kStep / 256}}) {
    const Audio& out = outputs[index].audio;
    // Triangular dither and rounding add a quarter of a step squared, and no harmonics.
    const Wave error = (out - in)[0];
    EXPECT_NEAR(energy(error) / kRate / step / step, 0.25, 0.02);
    for (const double hertz : {1000, 3000, 5000}) EXPECT_LT(share_at(error, hertz), 5e-4);
    EXPECT_EQ(out[1], in[1]);
    EXPECT_EQ(out[2], in[2]);
    for (std::size_t i = 0; i < kRate; ++i) ASSERT_NEAR(out[3][i], i % 2 == 0 ? 1 : -1, 2 * kStep);
  }
}

TEST_F(Formats, ALoudMasterDoesNotClipWhenDecoded) {
  // The quiet start has the check pass over some packets.
  Audio in = join(pink_noise(2, kRate / 2), 60 * pink_noise(2, kRate / 2));
  for (Wave& wave : in) {
    for (float& sample : wave) sample = std::clamp(sample, -1.0F, 1.0F);
  }
  write_media(folder / "in.wav", in, "stereo", {"-c:a", "pcm_f32le"});
  const Words names{"out.m4a", "out.opus", "out.ogg", "out.mp3", "out.ac3"};
  for (const std::string& name : names) EXPECT_EQ(render("in.wav " + name + " stereoenhance"), "");
  for (const Decoded& out : decode(names, 2)) {
    EXPECT_LE(peak_of(out.audio), 1) << out.description;
    // AAC's overshoot on such noise comes in rare spikes of several dB, which take that much room.
    EXPECT_GT(peak_of(out.audio), out.description.starts_with("aac") ? 0.4 : 0.6)
        << out.description;
  }
}

TEST_F(Formats, SoundFieldsSayWhatTheyAre) {
  const Audio field = spread(tone(500, kRate / 4), harmonics(2, Vector3::toward(60, 20)));
  write_media(folder / "in.caf", field, "", {"-c:a", "pcm_f32le"});
  // Each is read back without being told what it is.
  Words names;
  for (const std::string name : {"a.wav", "b.amb", "c.opus", "d.caf", "e.mov", "g.wav"}) {
    render("in.caf " + name + " ambidecode output=" + (name == "g.wav" ? "fuma" : "ambix"));
    render(name + " " + names.emplace_back("back-" + name + ".wav") + " ambidecode output=ambix");
  }
  for (const Decoded& back : decode(names, 9)) EXPECT_LT(error_db(back.audio, field), -20);
  EXPECT_LT(error_db(decode({"b.amb"}, 9)[0].audio, decode({"g.wav"}, 9)[0].audio), -100);

  EXPECT_THAT(read_file(folder / "a.wav"), HasSubstr("2</INTERLEAVE_INDEX><NAME>Y</NAME>"));
  EXPECT_THAT(read_file(folder / "g.wav"), HasSubstr("2</INTERLEAVE_INDEX><NAME>X</NAME>"));
  EXPECT_THAT(read_file(folder / "b.amb"), HasSubstr("\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca"));
  EXPECT_THAT(read_file(folder / "e.mov"), HasSubstr("SA3D"));
  const std::string opus = read_file(folder / "c.opus");
  EXPECT_EQ(opus.at(opus.find("OpusHead") + 18), 2);
  expect_refusal("in.caf out.opus ambidecode output=fuma", "put out ambix");
  expect_refusal("in.caf out.flac ambidecode output=ambix", "AmbiX sound field");
}

TEST_F(Formats, TheWidestSoundFieldFits) {
  const Audio field = spread(tone(500, 4800), harmonics(7, Vector3::toward(60, 20)));
  write_media(folder / "in.caf", field, "", {"-c:a", "pcm_f32le"});
  render("in.caf a.wav ambidecode output=ambix");
  render("a.wav b.opus ambidecode output=ambix");
  EXPECT_LT(error_db(decode({"a.wav"}, 64)[0].audio, field), -100);
  EXPECT_EQ(probe(folder / "b.opus", "stream=channels"), "64");
  expect_refusal("in.caf out.amb ambidecode output=ambix", "use .wav");
}

}  // namespace
}  // namespace soundstage::test
