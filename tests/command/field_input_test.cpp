// Files that say which kind of sound field they hold.

#include "inputs.h"
#include "space/harmonics.h"

namespace soundstage::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

class FieldFile : public Input {
 protected:
  static Audio source(int order) {
    return spread(tone(500, 9000), harmonics(order, Vector3::toward(60, 20)));
  }

  /// What ambidecode makes of it is what it makes of `field` when it is told that it is AmbiX.
  void expect_field(const std::string& file, const Audio& field, double within_db = -100) {
    const std::string element = "ambidecode speakers=7.1.4";
    put("told.wav", plain_wave(field));
    const Audio told = heard("told.wav", element + " format=ambix");
    EXPECT_LT(error_db(heard(file, element), told), within_db) << file;
  }

  static std::string ixml(const Words& names) {
    std::string tracks;
    // Backwards, since the index is what counts.
    for (std::size_t c = names.size(); c > 0; --c) {
      tracks += "<TRACK>\n<CHANNEL_INDEX>" + std::to_string(c + 2) +
                "</CHANNEL_INDEX><INTERLEAVE_INDEX>" + std::to_string(c) +
                "</INTERLEAVE_INDEX><NAME>" + names[c - 1] + "</NAME></TRACK>";
    }
    return riff_chunk("iXML", "<BWFXML><TRACK_LIST>" + tracks + "</TRACK_LIST></BWFXML>");
  }

  static Audio beside(Audio a, const Audio& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
  }

  /// With an SA3D box in its sample entry.
  void put_movie(const Audio& audio, int type, const std::vector<int>& map) {
    put("in.wav", plain_wave(audio));
    ffmpeg("-i in.wav -c:a pcm_f32le in.mov");
    std::string box = "SA3D" + big(type, 2) + big(1, 4) + big(0, 2) + big(map.size(), 4);
    for (const int channel : map) box += big(channel, 4);
    box = big(box.size() + 4, 4) + box;
    std::string movie = bytes("in.mov");
    const std::size_t end = movie.rfind("stts") - 4;
    const std::size_t entry = movie.rfind("stsd") + 16;
    grow_box(movie, entry, box.size());
    for (const char* parent : {"moov", "trak", "mdia", "minf", "stbl", "stsd"})
      grow_box(movie, movie.rfind(parent, entry), box.size());
    put("in.mov", movie.insert(end, box));
  }

  const Audio ambix = source(1);
  const Audio fuma = beside(M_SQRT1_2 * pick(ambix, {0}), pick(ambix, {3, 1, 2}));
  const Audio pair = noise(2, 9000);
};

TEST_F(FieldFile, ReadsAmbCafAndRf64) {
  write_media(folder / "in.amb", spread(tone(3000, 9000), {M_SQRT1_2, -M_SQRT1_2, M_SQRT1_2, 0}),
              "", {"-f", "wav", "-rf64", "always"});
  EXPECT_GT(share_db(heard("in.amb", "ambidecode speakers=quad"), {2}), -1.6);
  write_media(folder / "in.caf", spread(tone(3000, 9000), harmonics(7, Vector3::toward(135))), "");
  EXPECT_GT(share_db(heard("in.caf", "ambidecode speakers=quad"), {2}), -1.6);
}

TEST_F(FieldFile, AmbIsKnownByItsGuid) {
  const std::string guid = "\3\0\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0"s;
  put("b.wav",
      wave_file(wave_format(0xfffe, 4, 32) + little(22, 2) + little(32, 2) + little(0, 4) + guid,
                to_bytes(fuma)));
  expect_field("b.wav", ambix);
  EXPECT_EQ(render("b.wav out.wav autostage"), "");
  EXPECT_TRUE(heard("b.wav", "autostage") ==
              heard("b.wav", "ambidecode method=parametric speakers=5.1"));
}

TEST_F(FieldFile, ExtendedAmbixGoesThroughItsAdaptorMatrix) {
  const auto extended = [](const Audio& audio, auto number, std::size_t rows) {
    std::string chunk = "\x1a\xd3\x18\xc3\x00\xe5\x55\x76\xbe\x2d\x0d\xca\x24\x60\xbc\x89"s +
                        number(rows, 4) + number(3, 4);
    for (const float gain :
         {std::sqrt(2.0F), 0.F, 0.F, 0.F, 0.F, 1.F, 0.F, 0.F, 0.F, 0.F, 1.F, 0.F})
      chunk += number(std::bit_cast<std::uint32_t>(gain), 4);
    return caf_file(audio, caf_chunk("uuid", chunk));
  };
  Audio flat = ambix;
  flat[2] = Wave(length(flat));
  const Audio wxy = pick(fuma, {0, 1, 2});
  put("big.caf", extended(wxy, big, 4));
  expect_field("big.caf", flat);
  put("little.caf", extended(beside(wxy, pair), little, 4));
  expect_field("little.caf", beside(flat, pair));
  put("bad.caf", extended(wxy, big, 9));
  expect_refusal("bad.caf", "adaptor matrix");
}

TEST_F(FieldFile, CoreAudioTagsAreFollowed) {
  put("b.caf", caf_file(fuma, caf_chunk("chan", big(107 << 16 | 4, 4) + big(0, 8))));
  expect_field("b.caf", ambix);
  const Audio n3d = beside(pick(ambix, {0}), std::sqrt(3) * pick(ambix, {1, 2, 3}));
  put("n3d.caf", caf_file(n3d, caf_chunk("chan", big(191 << 16 | 4, 4) + big(0, 8))));
  expect_field("n3d.caf", ambix);
}

TEST_F(FieldFile, AnSa3dBoxGivesTheOrderOfTheChannels) {
  put_movie(pick(ambix, {0, 3, 1, 2}), 0, {0, 2, 3, 1});
  expect_field("in.mov", ambix);
  put_movie(beside(ambix, pair), 0x80, {0, 1, 2, 3, 4, 5});
  expect_field("in.mov", beside(ambix, pair));
  put_movie(ambix, 0, {0, 1, 1, 9});
  expect_refusal("in.mov", "SA3D");
}

TEST_F(FieldFile, OpusOfAnyOrderIsAField) {
  for (const Audio& field : {ambix, beside(ambix, chord(2, 9000)), source(3)}) {
    put("in.wav", plain_wave(field));
    ffmpeg("-guess_layout_max 0 -i in.wav -c:a libopus -mapping_family 255 -b:a " +
           std::to_string(128 * field.size()) + "k -write_crc32 0 opus.mka");
    std::string file = bytes("opus.mka");
    put("2.mka", file.replace(file.find("OpusHead") + 18, 1, "\2"));
    expect_field("2.mka", field, -20);
    put("3.mka", file.replace(file.find("OpusHead") + 18, 1, "\3"));
  }
  expect_refusal("3.mka", "mapping family 3");
}

TEST_F(FieldFile, ARecordersTrackNamesTellFumaFromAmbix) {
  put("fuma.wav", plain_wave(fuma, ixml({"W", "X", "Y", "Z"})));
  expect_field("fuma.wav", ambix);
  put("ambix.wav", plain_wave(ambix, ixml({"Ambi w", "Ambi y", "Ambi z", "Ambi x"})));
  expect_field("ambix.wav", ambix);
  put("mix.wav", plain_wave(beside(pair, fuma), ixml({"L", "R", "W", "X", "Y", "Z"})));
  expect_field("mix.wav", ambix);
  EXPECT_THAT(warnings, HasSubstr("left out"));
  put("a.wav", plain_wave(ambix, ixml({"FLU", "FRD", "BLD", "BRU"})));
  heard("a.wav");
  EXPECT_THAT(warnings, HasSubstr("A-format"));
  // The user's word counts for more.
  put("wrong.wav", plain_wave(ambix, ixml({"W", "X", "Y", "Z"})));
  EXPECT_LT(error_db(heard("wrong.wav", "ambidecode format=ambix output=ambix"), ambix), -100);
}

TEST_F(FieldFile, AMixedOrderFieldIsReadBackWhole) {
  put("in.amb", plain_wave(beside(fuma, noise(2, length(fuma)))));
  render("in.amb named.wav decorrelate bypass=true");
  EXPECT_TRUE(heard("named.wav", "ambidecode") == heard("in.amb", "ambidecode"));
}

TEST_F(FieldFile, ARecordersNotesBecomeTags) {
  put("in.wav", plain_wave(ambix, riff_chunk("iXML", "<SCENE>12 &amp; 13</SCENE><TAKE>4</TAKE>")));
  render("in.wav out.flac ambidecode speakers=stereo");
  EXPECT_EQ(probe(folder / "out.flac", "format_tags=scene"), "12 & 13");
  EXPECT_EQ(probe(folder / "out.flac", "format_tags=take"), "4");
}

}  // namespace
}  // namespace soundstage::test
