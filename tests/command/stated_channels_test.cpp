// What files state about their channels: loudspeakers, programmes and objects.

#include <array>
#include <cstdio>

#include "inputs.h"
#include "space/harmonics.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;
using Places = std::vector<std::size_t>;

class Stated : public Input {
 protected:
  static Audio channels(std::size_t count) { return noise(count, 600); }

  /// The output has those of the file's channels, in WAV's order and with that mask.
  void expect_read(const std::string& input, std::size_t count, const Places& places,
                   std::uint32_t mask) {
    SCOPED_TRACE(input);
    const Audio in = channels(count);
    Audio wanted;
    for (const std::size_t c : places) wanted.push_back(in[c]);
    EXPECT_TRUE(heard(input) == wanted);
    EXPECT_EQ(last_mask(), mask);
  }

  static std::string wave(std::size_t count, std::uint32_t mask, const std::string& more = "") {
    const std::string guid{"\x03\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71", 16};
    return wave_file(
        wave_format(0xfffe, count, 32) + little(22, 2) + little(32, 2) + little(mask, 4) + guid,
        to_bytes(channels(count)), more);
  }

  static std::string ixml(const std::string& functions) {
    std::string tracks;
    int place = 0;
    for (const std::string& function : words_of(functions)) {
      tracks += "<TRACK><FUNCTION>" + function + "</FUNCTION>\r\n<INTERLEAVE_INDEX>" +
                std::to_string(++place) + "</INTERLEAVE_INDEX></TRACK>";
    }
    return riff_chunk("iXML", "<BWFXML><TRACK_LIST>" + tracks + "</TRACK_LIST></BWFXML>");
  }

  /// Each is a pack's type and number, and the numbers of its channels.
  static std::string chna(const std::vector<std::pair<unsigned, std::vector<unsigned>>>& packs) {
    std::string entries;
    unsigned place = 0;
    for (const auto& [pack, numbers] : packs) {
      for (const unsigned number : numbers) {
        std::array<char, 64> names{};
        std::snprintf(names.data(), names.size(), "ATU_%08xAT_%04x%04x_01AP_%08x", ++place,
                      pack >> 16, number, pack);
        entries += little(place, 2) + std::string(names.data(), 38);
      }
    }
    return riff_chunk("chna",
                      little(place, 2) + little(place, 2) + entries + std::string(40, '\0'));
  }

  static std::string caf(std::size_t count, std::uint64_t tag) {
    return caf_file(channels(count), caf_chunk("chan", big(tag << 16 | count, 4) + big(0, 8)));
  }

  static std::string labelled_caf(const std::vector<int>& labels) {
    std::string layout = big(0, 8) + big(labels.size(), 4);
    for (const int label : labels) layout += big(label, 4) + std::string(16, '\0');
    return caf_file(channels(labels.size()), caf_chunk("chan", layout));
  }

  static std::string box(const std::string& type, const std::string& content) {
    return big(content.size() + 8, 4) + type + content;
  }

  /// in.mp4, with that content in its chnl box. `codec` is one of FFmpeg's for PCM, as "s24le".
  void put_mp4(std::size_t count, const std::string& layout, const std::string& codec = "f32le") {
    put("in.wav", wave(count, 0));
    ffmpeg("-i in.wav -c:a pcm_" + codec + " in.mov");
    const std::size_t bits = std::stoul(codec.substr(1));
    const std::string entry =
        box(codec[0] == 'f' ? "fpcm" : "ipcm",
            big(1, 8) + big(0, 8) + big(count, 2) + big(bits, 2) + big(0, 4) + big(kRate, 2) +
                big(0, 2) +
                box("pcmC", big(0, 4) + big(codec.ends_with("le") ? 1 : 0, 1) + big(bits, 1)) +
                box("chnl", layout));
    std::string movie = bytes("in.mov");
    const std::size_t start = movie.rfind("stsd") + 12;
    const std::size_t old_size = movie.rfind("stts") - 4 - start;
    for (const char* parent : {"moov", "trak", "mdia", "minf", "stbl", "stsd"})
      grow_box(movie, movie.rfind(parent, start), entry.size() - old_size);
    put("in.mp4",
        movie.replace(start, old_size, entry).replace(8, 4, "isom").replace(16, 4, "isom"));
  }

  static std::string bytes_of(const std::vector<int>& values) {
    return {values.begin(), values.end()};
  }

  const Places six{0, 1, 2, 3, 4, 5};
};

TEST_F(Stated, ChannelsPastAWaveMaskAreLeftOutByName) {
  put("in.wav", wave(8, 0x3f));
  expect_read("in.wav", 8, six, 0x3f);
  EXPECT_THAT(warnings, HasSubstr("channels 1-6 (5.1), without 7-8;"));
  put("in.wav", wave(8, 0x6000003f));
  expect_read("in.wav", 8, six, 0x3f);
  EXPECT_THAT(warnings, HasSubstr("without 7-8 (stereo)"));
  ffmpeg("-i in.wav -c:a pcm_f32le in.mov");
  EXPECT_EQ(heard("in.mov").size(), 6U);
}

TEST_F(Stated, TheMaskOfStereoSaysNothingOfMoreChannels) {
  put("in.wav", wave(6, 0x3));
  EXPECT_TRUE(heard("in.wav") == channels(6));
}

TEST_F(Stated, IxmlFunctionsNameLoudspeakers) {
  put("in.wav", wave(6, 0x3f, ixml("L-5.1 C-5.1 R-5.1 Ls-5.1 Rs-5.1 LFE-5.1")));
  expect_read("in.wav", 6, {0, 2, 1, 5, 3, 4}, 0x3f);
  EXPECT_EQ(warnings, "");
  put("in.wav", wave(4, 0, ixml("L-LCRS C-LCRS R-LCRS S-LCRS")));
  expect_read("in.wav", 4, {0, 2, 1, 3}, 0x107);
  put("in.wav", wave(7, 0, ixml("L-LCR C-LCR R-LCR L-MIX R-MIX M-MID_SIDE S-MID_SIDE")));
  expect_read("in.wav", 7, {0, 2, 1}, 0x7);
  EXPECT_THAT(warnings, HasSubstr("without 4-5 (stereo), 6-7;"));
}

TEST_F(Stated, NuendosInnerPairInAnAtmosBedIsTheWidePair) {
  put("in.wav", wave(16, 0x2d6ff, ixml("L R C LFE Ls Rs Lc Rc Sl Sr Tl Tr Trl Trr Tsl Tsr")));
  expect_failure(words_of("render in.wav no.mp3 decorrelate bypass=true"), 2, "cannot carry 9.1.6");
}

TEST_F(Stated, ChnaNamesLoudspeakersAndProgrammes) {
  put("in.wav", wave(10, 0, chna({{0x10005, {1, 2, 3, 4, 5, 6, 0xd, 0xf, 0x10, 0x12}}})));
  expect_read("in.wav", 10, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 0x2d03f);
  EXPECT_EQ(warnings, "");
  put("in.wav", wave(8, 0x63f, chna({{0x1000f, {1, 2, 3, 4, 0xa, 0xb, 0x1c, 0x1d}}})));
  expect_read("in.wav", 8, {0, 1, 2, 3, 6, 7, 4, 5}, 0x63f);

  const std::vector<unsigned> bed{1, 2, 3, 4, 5, 6};
  put("in.wav",
      wave(16, 0, chna({{0x10003, bed}, {0x10002, {1, 2}}, {0x10003, bed}, {0x50001, {1, 2}}})));
  expect_read("in.wav", 16, six, 0x3f);
  EXPECT_THAT(warnings, HasSubstr("without 7-8 (stereo), 9-14 (5.1), 15-16 (stereo);"));
  // By their loudspeakers alone, these would be 3.0.
  put("in.wav", wave(3, 0, chna({{0x10002, {1, 2}}, {0x10001, {3}}})));
  expect_read("in.wav", 3, {0, 1}, 0x3);
  EXPECT_THAT(warnings, HasSubstr("without 3 (mono)"));
}

TEST_F(Stated, AdmLoudspeakersOfAFilesOwnAreKnownByTheirLabels) {
  std::string xml;
  int number = 1000;
  for (const char* label : {"RC_C", "urn:itu:bs:2051:0:speaker:M-030", "M+030", "LFE1"}) {
    xml += "<audioChannelFormat audioChannelFormatID='AC_0001" + std::to_string(++number) +
           "'><audioBlockFormat>\n<speakerLabel>" + label +
           "</speakerLabel></audioBlockFormat></audioChannelFormat>";
  }
  for (const std::string& list :
       {chna({{0x11001, {0x1001, 0x1002, 0x1003, 0x1004}}}), chna({{0x11001, {0x1001}},
                                                                   {0x11002, {0x1002}},
                                                                   {0x11003, {0x1003}},
                                                                   {0x11004, {0x1004}}})}) {
    put("in.wav", wave(4, 0, list + riff_chunk("axml", xml)));
    expect_read("in.wav", 4, {2, 1, 0, 3}, 0xf);
  }
}

TEST_F(Stated, ObjectsAreRefused) {
  put("in.wav", wave(7, 0, chna({{0x10003, {1, 2, 3, 4, 5, 6}}, {0x31001, {0x1001}}})));
  expect_refusal("in.wav", "ADM objects");
  expect_refusal("in.wav", "--channels 1-6");
  put_mp4(3, bytes_of({0, 0, 0, 0, 3, 0, 0, 1, 1}));
  expect_refusal("in.mp4", "objects");
}

TEST_F(Stated, IxmlAndChnaStateSoundFields) {
  const Audio ambix = spread(tone(500, 3000), harmonics(1, Vector3::toward(60, 20)));
  const auto scaled = [&](double w, double others) {
    Audio field = others * ambix;
    field[0] = (w * pick(ambix, {0}))[0];
    return field;
  };
  // A guess would be wrong for each of them.
  const Audio shuffled = pick(ambix, {0, 3, 1, 2});
  put("told.wav", plain_wave(ambix));
  const Audio told = heard("told.wav", "ambidecode speakers=quad format=ambix");
  for (const std::string& file :
       {plain_wave(shuffled, ixml("ACN0-FOA ACN3-FOA ACN1-FOA ACN2-FOA")),
        plain_wave(pick(scaled(M_SQRT1_2, 1), {0, 3, 1, 2}),
                   ixml("W-SOUNDFIELD X-SOUNDFIELD Y-SOUNDFIELD Z-SOUNDFIELD")),
        plain_wave(shuffled, chna({{0x40001, {1, 4, 2, 3}}})),
        plain_wave(scaled(1, std::sqrt(3)), chna({{0x40011, {0x101, 0x102, 0x103, 0x104}}})),
        plain_wave(scaled(M_SQRT1_2, 1), chna({{0x40021, {0x201, 0x202, 0x203, 0x204}}}))}) {
    put("in.wav", file);
    EXPECT_LT(error_db(heard("in.wav", "ambidecode speakers=quad"), told), -100);
  }
  put("in.wav", wave(3, 0, chna({{0x40111, {0x101, 0x102, 0x104}}})));
  expect_refusal("in.wav", "not all of an order");
}

TEST_F(Stated, CoreAudioTagsAndLabelsNameLoudspeakers) {
  const Places atmos{0, 1, 2, 3, 6, 7, 4, 5, 8, 9, 10, 11};
  put("tag.caf", caf(12, 192));
  expect_read("tag.caf", 12, atmos, 0x2d63f);
  put("labels.caf", labelled_caf({1, 2, 3, 4, 5, 6, 33, 34, 13, 15, 52, 54}));
  expect_read("labels.caf", 12, atmos, 0x2d63f);
  put("logic.caf", caf(12, 202));
  expect_read("logic.caf", 12, {0, 1, 6, 7, 2, 3, 4, 5, 8, 9, 10, 11}, 0x2d63f);
  put("television.caf", caf(8, 130));
  expect_read("television.caf", 8, six, 0x60f);
  EXPECT_THAT(warnings, HasSubstr("without 7-8 (stereo)"));
  put("narrated.caf", labelled_caf({41, 1, 2, 3}));
  expect_read("narrated.caf", 4, {1, 2, 3}, 0x7);
}

TEST_F(Stated, ACentreWithAnLfeIsNotStereo) {
  put("in.wav", wave(2, 0xc));
  expect_read("in.wav", 2, {0, 1}, 0xc);
  put("in.caf", labelled_caf({4, 3}));
  expect_read("in.caf", 2, {1, 0}, 0xc);
  put("rear.wav", wave(2, 0x30));
  expect_read("rear.wav", 2, {0, 1}, 0x3);
}

TEST_F(Stated, ChnlNamesLoudspeakers) {
  // Configuration 6, then the same without its centre, in both versions of the box.
  put_mp4(6, bytes_of({0, 0, 0, 0, 1, 6}) + big(0, 8));
  expect_read("in.mp4", 6, {1, 2, 0, 5, 3, 4}, 0x3f);
  put_mp4(5, bytes_of({1, 0, 0, 0, 0x10, 5, 6, 1}) + big(1, 8));
  expect_read("in.mp4", 5, {0, 1, 4, 2, 3}, 0x3b);
  // Positions, of which the surround pair is given by its angles.
  put_mp4(5, bytes_of({0, 0, 0, 0, 1, 0, 2, 126, -1, -110, 0, 126, 0, 110, 0, 0, 1}));
  expect_read("in.mp4", 5, {3, 4, 0, 2, 1}, 0x37);
  for (const char* codec : {"s16le", "s24le", "s24be", "s32le", "f64be"}) {
    put_mp4(3, bytes_of({1, 0, 0, 0, 0x10, 3, 0, 3, 0, 2, 1}), codec);
    EXPECT_LT(error_db(heard("in.mp4"), pick(channels(3), {0, 2, 1})), -60) << codec;
  }
}

TEST_F(Stated, TwoChannelsPastTheMaskOfSevenAreTheTopSidePair) {
  put("in.wav", wave(10, 0x63f));
  put("atmos.caf", caf(10, 196));
  expect_read("in.wav", 10, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 0);
  EXPECT_THAT(warnings, HasSubstr("top side pair; --channels 1-8"));
  EXPECT_THAT(bytes("heard.wav"), HasSubstr("Tsr-GENERIC"));
  expect_read("atmos.caf", 10, {0, 1, 2, 3, 6, 7, 4, 5, 8, 9}, 0);
  EXPECT_THAT(bytes("heard.wav"), HasSubstr("Tsr-GENERIC"));
}

TEST_F(Stated, LargeBedsInWaveReadBackAsWhatTheyAre) {
  for (const auto& [name, count] :
       {std::pair{"5.0.4", 9}, {"7.1.6", 14}, {"9.1.4", 14}, {"9.1.6", 16}, {"22.2", 24}}) {
    put("in.wav", plain_wave(channels(count)));
    heard(std::string("--input-layout ") + name + " in.wav");
    put("bed.wav", bytes("heard.wav"));
    EXPECT_TRUE(heard("bed.wav") == channels(count)) << name;
    EXPECT_EQ(warnings, "");
    expect_failure(words_of("render bed.wav no.mp3 decorrelate bypass=true"), 2,
                   std::string("cannot carry ") + name);
  }
}

TEST_F(Stated, PickedChannelsKeepTheirLoudspeakersIfTheyMakeALayout) {
  put("in.wav", wave(8, 0x63f));
  expect_read("--channels 8,7 in.wav", 8, {7, 6}, 0x3);
  put("mono.wav", plain_wave(pick(channels(8), {4})));
  EXPECT_TRUE(heard("--channels 5 in.wav") == heard("mono.wav"));
  expect_read("--channels 7,8,1,2,3 in.wav", 8, {0, 1, 2, 6, 7}, 0x607);
  expect_read("--channels 5,1,2,4 --input-layout quad in.wav", 8, {4, 0, 1, 3}, 0x33);
  EXPECT_TRUE(heard("--channels 5,3,1,2,7,4 in.wav") == pick(channels(8), {4, 2, 0, 1, 6, 3}));
  expect_failure(words_of("render --channels 1,9 in.wav no.wav upmix"), 2, "channel 9");
}

TEST_F(Stated, PickedChannelsOverruleProgrammesAndObjects) {
  put("in.wav",
      wave(9, 0, chna({{0x10002, {1, 2}}, {0x10003, {1, 2, 3, 4, 5, 6}}, {0x31001, {0x1001}}})));
  expect_read("--channels 3-8 in.wav", 9, {2, 3, 4, 5, 6, 7}, 0x3f);
  EXPECT_EQ(warnings, "");
}

TEST_F(Stated, ALowerOrderOfASoundFieldCanBePicked) {
  put("n3d.caf", caf(9, 191));
  const Audio whole = heard("n3d.caf", "ambidecode output=ambix");
  put("first.caf", caf_file(pick(whole, {0, 1, 2, 3})));
  const Audio first = heard("first.caf", "ambidecode speakers=quad");
  EXPECT_LT(error_db(heard("--channels 1-4 n3d.caf", "ambidecode speakers=quad"), first), -100);
}

}  // namespace
}  // namespace soundstage::test
