// What the output says of itself, and what it says of the input's boxes and chunks that are gone.

#include "command/inputs.h"
#include "command/outputs.h"

namespace soundstage::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Labels : public Outputs {
 protected:
  /// What a receiver with those settings makes of it.
  Audio received(const std::string& settings, const std::string& name, std::size_t channels) const {
    ffmpeg(settings + " -i " + name + " -f f32le received.raw");
    return from_bytes(read_file(folder / "received.raw"), channels);
  }

  /// A receiver turns each stream down until its dialogue is at -31.
  double dialnorm_of(const std::string& name) const {
    return -31 + 10 * std::log10(energy(received("", name, 1)[0]) /
                                 energy(received("-target_level -31", name, 1)[0]));
  }

  void write_wave(const std::string& chunks) const {
    write_file(folder / "in.wav", plain_wave(noise(2, kRate / 2), chunks));
  }
};

TEST_F(Labels, DolbyStatesTheDialogueLevel) {
  ffmpeg("-f lavfi -i sine=d=1:r=48000 -ac 2 in.wav -ac 2 -dialnorm -24 in.ac3");
  for (const std::string name : {"out.ac3", "out.ec3"}) {
    for (const auto& [line, wanted] : {std::pair{"in.wav", -31},
                                       {"in.ac3", -24},
                                       {"--loudness -18.2 in.ac3", -18},
                                       {"--loudness -40 in.wav", -31},
                                       {"--loudness -18 --dialnorm -27 in.ac3", -27}}) {
      render(line_of({line, name, "upmix"}));
      EXPECT_NEAR(dialnorm_of(name), wanted, 0.2) << line << ' ' << name;
    }
  }
  EXPECT_THAT(convert("--dialnorm -27 in.wav out.flac"), HasSubstr("does nothing for flac"));
}

TEST_F(Labels, AReceiverFoldsDolbyDownAtTheLevelsThatItWasMadeFor) {
  const Wave quiet(kRate);
  write_media(folder / "in.wav",
              {tone(500, kRate), quiet, tone(1000, kRate), quiet, tone(2000, kRate), quiet}, "5.1");
  ffmpeg("-i in.wav -loro_cmixlev 1 -loro_surmixlev 0.595 in.eac3");
  for (const auto& [input, centre, surround] :
       {std::tuple{"in.wav", -3.0, -3.0}, {"in.eac3", 0, -4.5}}) {
    for (const std::string name : {"out.ac3", "out.ec3"}) {
      convert(line_of({input, name}));
      const Wave left = slice(received("-downmix stereo", name, 2), kRate / 4, kRate / 2)[0];
      const auto level = [&](double hertz) {
        return 10 * std::log10(share_at(left, hertz) / share_at(left, 500));
      };
      EXPECT_NEAR(level(1000), centre, 0.2) << input << ' ' << name;
      EXPECT_NEAR(level(2000), surround, 0.2) << input << ' ' << name;
    }
  }
}

TEST_F(Labels, DolbyStatesItsKindOfService) {
  const auto service = [&] { return read_file(folder / "out.ac3").at(5) & 7; };
  ffmpeg(
      "-f lavfi -i sine=d=0.2:r=48000 -c:a flac -disposition:a visual_impaired described.mka "
      "-c:a flac -disposition:a comment comment.mka -audio_service_type hi clear.eac3");
  EXPECT_THAT(convert("described.mka out.ac3"), Not(HasSubstr("flag")));
  EXPECT_EQ(service(), 2);
  render("clear.eac3 out.ac3 pseudostereo");
  EXPECT_EQ(service(), 3);
  render("comment.mka out.ac3 downmix speakers=mono");
  EXPECT_EQ(service(), 5);
  // A commentary service has one channel.
  EXPECT_THAT(render("comment.mka out.ac3 pseudostereo"), HasSubstr("flag comment"));
  EXPECT_EQ(service(), 0);
}

TEST_F(Labels, CheckRefusesTheBitratesThatRenderDoes) {
  write_media(folder / "in.wav", noise(2, kRate / 4), "stereo");
  for (const std::string codec : {"ac3", "eac3"}) {
    for (const auto& [bitrate, status] : {std::pair{"32k", 2}, {"192k", 0}}) {
      const std::string options = line_of({"--codec", codec, "--bitrate", bitrate});
      EXPECT_EQ(run(words_of("check --format mp4 " + options + "upmix")).status, status) << options;
      EXPECT_EQ(run(words_of("render --force " + options + "in.wav o.mp4 upmix")).status, status);
    }
  }
}

TEST_F(Labels, AWaveKeepsTheChunksThatAreStillTrue) {
  const Words kept{riff_chunk("axml", "<ebuCoreMain>ISRC</ebuCoreMain>"),
                   riff_chunk("cart", "0101" + std::string(2044, '\0')),
                   riff_chunk("smpl", std::string(36, '\0'))};
  const std::string speed = "<SPEED><TIMECODE_RATE>30000/1001</TIMECODE_RATE></SPEED>";
  std::string bext(602, '\0');
  bext[346] = 2;
  write_wave(kept[0] + kept[1] + kept[2] + riff_chunk("bext", bext) +
             riff_chunk("iXML", "<BWFXML><SCENE>A &amp; B</SCENE>" + speed + "</BWFXML>"));
  EXPECT_EQ(render("--strict in.wav out.wav upmix"), "");
  const std::string out = read_file(folder / "out.wav");
  for (const std::string& chunk : kept) EXPECT_THAT(out, HasSubstr(chunk));
  EXPECT_THAT(out, HasSubstr("<SCENE>A &amp; B</SCENE>" + speed));
  EXPECT_EQ(out.at(out.find("bext") + 8 + 346), 2);
  EXPECT_EQ(out.substr(out.find("bext") + 8 + 412, 2), "\xff\x7f") << "its loudness is not stated";

  EXPECT_THAT(convert("in.wav out.flac"), HasSubstr("cannot carry them: axml, cart, smpl"));
  EXPECT_THAT(convert("--start 0.1 in.wav out.wav"), HasSubstr("whole input: cart, smpl"));
}

TEST_F(Labels, TheOtherChunksAreNamed) {
  write_wave(riff_chunk("axml", "<audioFormatExtended/>") + riff_chunk("mine", "x") +
             riff_chunk("JUNK", "x"));
  EXPECT_THAT(render("in.wav out.wav upmix"), AllOf(HasSubstr("input's channels: axml"),
                                                    HasSubstr(": mine"), Not(HasSubstr("JUNK"))));
  EXPECT_THAT(read_file(folder / "out.wav"), Not(HasSubstr("axml")));
  expect_failure(words_of("render --strict in.wav strict.wav upmix"), 3, "chunks are left out");
}

TEST_F(Labels, ACopiedTrackStaysASoundField) {
  write_media(folder / "in.caf", noise(4, kRate / 4), "", {"-c:a", "pcm_f32le"});
  render("in.caf in.mp4 ambidecode output=ambix");
  const std::string in = read_file(folder / "in.mp4");
  render("--keep-original in.mp4 out.mp4 ambidecode speakers=stereo");
  EXPECT_THAT(read_file(folder / "out.mp4"), HasSubstr(in.substr(in.rfind("SA3D") - 4, 36)));
  EXPECT_THAT(render("--keep-original in.mp4 out.mka ambidecode speakers=stereo"),
              HasSubstr("a .mka file has no SA3D box"));
}

TEST_F(Labels, ACopiedTrackKeepsItsAtmosFlag) {
  ffmpeg("-f lavfi -i sine=d=0.3:r=48000 -map 0 -map 0 -c:a:0 aac -c:a:1 eac3 plain.mp4");
  std::string movie = read_file(folder / "plain.mp4");
  const std::size_t at = movie.rfind("dec3") + 4;
  movie.insert(at + 5, big(0x0110, 2));
  for (const char* box : {"moov", "trak", "mdia", "minf", "stbl", "stsd", "ec-3", "dec3"})
    grow_box(movie, movie.rfind(box, at), 2);
  write_file(folder / "in.mp4", movie);
  convert("in.mp4 out.mp4");
  EXPECT_THAT(read_file(folder / "out.mp4"), HasSubstr(movie.substr(at - 4, 11)));
}

TEST_F(Labels, Mp4GetsTheAtmosFlagOfTheFrames) {
  ffmpeg("-f lavfi -i sine=d=0.3:r=48000 -ac 2 -b:a 96k plain.eac3");
  std::string frames = read_file(folder / "plain.eac3");
  // The first frame's bit stream information gains two bytes: the flag, and a complexity of 16.
  frames.replace(6, 4,
                 big((frames[6] & 0xc0U) << 24 | 1U << 26 | 1U << 20 | 1U << 12 | 16U << 4, 4));
  write_file(folder / "in.eac3", frames);
  ffmpeg("-f lavfi -i sine=d=0.3 -i in.eac3 -map 0 -map 1 -c:a:0 flac -c:a:1 copy in.mka");
  convert("in.mka out.mp4");
  const std::string out = read_file(folder / "out.mp4");
  EXPECT_EQ(out.substr(out.rfind("dec3") + 9, 2), "\x01\x10");
}

TEST_F(Labels, XdcamKeepsItsTagAndItsReel) {
  for (const auto& [rate, tag] : {std::pair{"25", "xd5c"}, {"30000/1001", "xd5b"}}) {
    ffmpeg(std::string("-f lavfi -i color=s=1920x1080:d=0.1:r=") + rate +
           " -f lavfi -i sine=d=0.1:r=48000 -pix_fmt yuv422p -flags +ildct -top 1 -timecode "
           "01:00:00:00 -metadata reel_name=A001 in.mxf");
    for (const char* line : {"in.mxf a.mov", "a.mov b.mov"}) EXPECT_EQ(convert(line), "");
    EXPECT_THAT(list("b.mov", "stream=codec_tag_string:stream_tags=reel_name"),
                AllOf(HasSubstr(tag), HasSubstr("tmcd,A001")));
    EXPECT_EQ(probe(folder / "b.mov", "stream=r_frame_rate", "v"),
              probe(folder / "in.mxf", "stream=r_frame_rate", "v"));
  }
}

TEST_F(Labels, ManyChaptersAreKeptOrNamed) {
  std::string text = ";FFMETADATA1\n";
  for (int i = 0; i < 1200; ++i)
    text += "[CHAPTER]\nTIMEBASE=1/1000\nSTART=" + std::to_string(i) +
            "\nEND=" + std::to_string(i + 1) + "\n";
  write_file(folder / "chapters.txt", text);
  ffmpeg("-f lavfi -i sine=d=1.2 -i chapters.txt -c:a flac in.mka");
  for (const auto& [name, count] : {std::pair{"o.mka", 1200}, {"o.mp3", 1200}, {"o.flac", 1000}}) {
    EXPECT_EQ(convert(line_of({"in.mka", name})).empty(), count == 1200) << name;
    EXPECT_EQ(std::ranges::count(list(name, "chapter=start_time"), '\n'), count) << name;
  }
}

}  // namespace
}  // namespace soundstage::test
