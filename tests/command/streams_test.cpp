// What the output takes over from the input: streams, tags, chapters and pictures.

#include <sys/resource.h>
#include <sys/wait.h>

#include "command/inputs.h"
#include "command/outputs.h"

namespace soundstage::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Streams : public Outputs {
 protected:
  void SetUp() override {
    write_file(folder / "meta.txt",
               ";FFMETADATA1\ntitle=Für Élise\nartist=A\nalbum_artist=B\nMOOD=calm\n"
               "REPLAYGAIN_TRACK_GAIN=-3 dB\niTunNORM=0 0\n"
               "[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=6\ntitle=One\n"
               "[CHAPTER]\nTIMEBASE=1/10\nSTART=6\nEND=10\ntitle=Two\n");
    write_file(folder / "words.srt",
               "1\n00:00:00,100 --> 00:00:00,600\nIt's A & B\n\n"
               "2\n00:00:00,400 --> 00:00:00,800\n<i>Both</i>\n");
  }

  static constexpr const char* kFilm =
      "-f lavfi -i testsrc=d=1:s=64x48 -f lavfi -i sine=d=1:r=48000 ";
};

TEST_F(Streams, KeepTheirOrderLanguagesTitlesAndFlags) {
  write_file(folder / "font.ttf", "glyphs");
  ffmpeg(std::string(kFilm) +
         "-i words.srt -i meta.txt -map 1 -map 0 -map 1 -map 2 -map_metadata 3 -pix_fmt yuv420p "
         "-ac 2 -c:a ac3 -c:s srt "
         "-metadata:s:a:0 language=jpn -metadata:s:a:0 title=Main -metadata:s:a:0 BPS-eng=192000 "
         "-metadata:s:a:1 language=fre -metadata:s:a:1 REPLAYGAIN_TRACK_PEAK=1 -metadata:s:s:0 "
         "language=ger "
         "-disposition:v default -disposition:a:0 default -disposition:a:1 comment -disposition:s "
         "forced "
         "-attach font.ttf -metadata:s:t mimetype=font/ttf in.mkv");
  const std::string labels =
      "stream=codec_type:stream_tags=language:stream_disposition=default,forced,comment";
  EXPECT_EQ(render("in.mkv out.mkv upmix"), "");
  EXPECT_EQ(list("out.mkv", labels + ":stream_tags=title,filename:chapter=start_time:chapter_tags"),
            list("in.mkv", labels + ":stream_tags=title,filename:chapter=start_time:chapter_tags"));
  EXPECT_THAT(read_file(folder / "out.mkv"),
              AllOf(HasSubstr("glyphs"), HasSubstr("REPLAYGAIN_TRACK_PEAK"), Not(HasSubstr("BPS")),
                    Not(HasSubstr("REPLAYGAIN_TRACK_GAIN"))));

  EXPECT_THAT(render("--keep-original in.mkv out.mp4 upmix"), HasSubstr("font.ttf"));
  EXPECT_THAT(list("out.mp4", labels + ":stream=channels"),
              testing::ContainsRegex("^audio,6,1,0,0,jpn\naudio,2,0,0,0,jpn,?\n+video,1,0,0,und\n"
                                     "audio,2,0,1,0,fre,?\n+subtitle,0,0,1,ger\n"));
  EXPECT_EQ(probe(folder / "out.mp4", "stream_tags=handler_name"), "Main");
  EXPECT_THAT(render("in.mkv out.mov upmix"),
              AllOf(HasSubstr("flag comment"), HasSubstr("flag forced")));
  EXPECT_EQ(probe(folder / "out.mov", "stream_tags=language", "a:1"), "fre");

  expect_refusal("in.mkv out.webm upmix",
                 "(h264); choose another format, or leave it out with --drop video");
  expect_refusal("--drop video in.mkv out.webm upmix", "audio stream 2 (ac3)");
  EXPECT_THAT(render("--drop video,audio in.mkv out.webm upmix"), Not(HasSubstr("ac3")));
  EXPECT_EQ(list("out.webm", "stream=codec_type"), "audio\nsubtitle\n");
  render("--drop subtitles,audio --keep-original in.mkv out.mp4 upmix");
  EXPECT_THAT(
      list("out.mp4", "stream=codec_type"),
      AllOf(testing::StartsWith("audio\naudio"), HasSubstr("video"), Not(HasSubstr("subtitle"))));
  EXPECT_THAT(render("in.mkv out.ac3 upmix"),
              AllOf(HasSubstr("video stream"), HasSubstr("subtitle stream"), HasSubstr("chapters"),
                    HasSubstr("MOOD")));
  EXPECT_THAT(render("--duration 0.5 in.mkv piece.mkv upmix"),
              HasSubstr("a piece holds only audio"));
  EXPECT_EQ(list("piece.mkv", "stream=codec_type:chapter"), "audio\n");
}

TEST_F(Streams, AnMp4TrackKeepsItsTitle) {
  ffmpeg(std::string(kFilm) +
         "-map 0 -map 1 -map 1 -map 1 -metadata:s:v title=Wide -metadata:s:a:0 title=Commentary "
         "-metadata:s:a:1 handler_name=Deutsch -metadata:s:a:2 'handler_name=Core Media Audio' "
         "in.mp4");
  convert("in.mp4 out.mp4");
  convert("out.mp4 out.mkv");
  EXPECT_EQ(list("out.mkv", "stream=index:stream_tags=title"),
            "0,Wide\n1,Commentary\n2,Deutsch\n3\n");
}

TEST_F(Streams, ProResKeepsItsKindInMatroska) {
  ffmpeg(std::string(kFilm) + "-t 0.1 -c:v prores_ks -profile:v 4444 in.mov");
  convert("in.mov out.mkv");
  EXPECT_EQ(probe(folder / "out.mkv", "stream=codec_tag_string", "v"), "ap4h");
}

TEST_F(Streams, APreRollThatComesToLightIsTold) {
  ffmpeg(std::string(kFilm) + "whole.mp4");
  ffmpeg("-ss 0.5 -i whole.mp4 -c copy cut.mp4");
  EXPECT_THAT(convert("cut.mp4 out.mkv"), HasSubstr("edit list hides of video stream 0"));
  EXPECT_EQ(convert("cut.mp4 out.mp4"), "");
  EXPECT_EQ(convert("--keep-original whole.mp4 out.mkv"), "");
}

TEST_F(Streams, WhatDiscsAndMxfNoteForThemselvesGoesWithoutAWord) {
  ffmpeg(std::string(kFilm) + "a.mxf -f dvd a.vob");
  EXPECT_EQ(convert("a.mxf out.mov"), "");
  EXPECT_EQ(convert("a.vob out.mkv"), "");
}

TEST_F(Streams, ADvdSubtitleNeedsNoEnd) {
  // Blu-ray's subtitles state none. Each of these has a palette and a picture of two by two.
  std::string cues;
  for (const int start : {9000, 45000}) {
    const auto segment = [&](int type, const std::string& body) {
      cues += "PG" + big(start, 4) + big(0, 4) + big(type, 1) + big(body.size(), 2) + body;
    };
    segment(0x16, big(0x0040003010, 5) + big(0x80000001, 6) + big(0, 8));
    segment(0x14, big(0x01eb8080ff, 7));
    segment(0x15, big(0xc000000c, 7) + big(0x00020002, 4) + big(0x0101000001010000, 8));
    segment(0x80, "");
  }
  write_file(folder / "cues.sup", cues);
  ffmpeg(std::string(kFilm) +
         "-copyts -i cues.sup -map 0 -map 1 -map 2 -c:a flac -c:s dvdsub in.mkv");
  const std::string entries = "packet=pts_time,size -select_streams s";
  ASSERT_THAT(list("in.mkv", "packet=duration_time"), HasSubstr("4294967.295"));
  for (const std::string name : {"out.mp4", "out.mkv"}) {
    EXPECT_EQ(convert("in.mkv " + name), "");
    EXPECT_EQ(list(name, entries), list("in.mkv", entries)) << name;
    EXPECT_LT(std::stod(list(name, "format=duration")), 5) << name;
  }
  EXPECT_THAT(convert("in.mkv out.mov"), Not(HasSubstr("seconds")));
}

TEST_F(Streams, Id3TagsHaveTheFramesThatPlayersRead) {
  ffmpeg(
      "-f lavfi -i sine=d=0.2 -metadata comment=Schön -metadata lyrics=" + std::string(200, 'a') +
      " -metadata compilation=1 -metadata ISRC=DEA123 -metadata BPM=120 -metadata "
      "lyrics-Zwei-deu=la in.flac");
  for (const std::string name : {"out.mp3", "out.aiff", "out.wav"}) {
    convert("in.flac " + name);
    EXPECT_THAT(read_file(folder / name),
                AllOf(HasSubstr("COMM"), HasSubstr("USLT"), HasSubstr("TCMP"), HasSubstr("TSRC"),
                      HasSubstr("TBPM"), Not(HasSubstr("TXXX"))))
        << name;
  }
  const std::string before = ffprobe("-show_entries format_tags in.flac");
  for (const std::string name : {"out.mp3", "out.aiff"}) {
    convert(name + " back.flac");
    const std::string after = ffprobe("-show_entries format_tags back.flac");
    for (const std::string& line : words_of(before)) {
      if (line.starts_with("TAG:encoder=")) continue;  // the version of FFmpeg that wrote the file
      EXPECT_THAT(after, HasSubstr(line)) << name;
    }
  }
}

TEST_F(Streams, ThePictureKeepsTheHdrDataOfItsContainer) {
  ffmpeg(std::string(kFilm) + "-pix_fmt yuv420p plain.mp4");
  std::string movie = read_file(folder / "plain.mp4");
  std::string boxes = big(32, 4) + "mdcv";
  for (const int xy : {13250, 34500, 7500, 3000, 34000, 16000, 15635, 16450}) boxes += big(xy, 2);
  boxes += big(10000000, 4) + big(50, 4) + big(12, 4) + "clli" + big(1000, 2) + big(400, 2);
  const std::size_t at = movie.rfind("avcC") - 4;
  movie.insert(at, boxes);
  for (const char* box : {"moov", "trak", "mdia", "minf", "stbl", "stsd", "avc1"})
    grow_box(movie, movie.rfind(box, at), boxes.size());
  write_file(folder / "in.mp4", movie);
  ffmpeg("-i in.mp4 -c copy in.mkv");
  for (const std::string type : {"mp4", "mkv"}) {
    convert(line_of({"in." + type, "out." + type}));
    const std::string wanted = list("in." + type, "stream_side_data -select_streams v");
    ASSERT_THAT(wanted, AllOf(HasSubstr("Mastering display"), HasSubstr("1000,400")));
    EXPECT_EQ(list("out." + type, "stream_side_data -select_streams v"), wanted);
  }
}

TEST_F(Streams, TextSubtitlesTakeTheFormThatTheContainerNeeds) {
  ffmpeg(std::string(kFilm) +
         "-i words.srt -map 1 -map 2 -map 2 -c:a flac -c:s:0 srt -c:s:1 ass in.mkv");
  for (const char* line : {"in.mkv a.mp4", "in.mkv b.webm", "a.mp4 c.mkv"})
    EXPECT_EQ(convert(line), "");
  ffmpeg(
      "-copyts -i a.mp4 -i b.webm -i c.mkv -map 0:s:0 a0.vtt -map 0:s:1 a1.vtt -map 1:s:1 b.vtt "
      "-map 2:s:0 "
      "c.vtt");
  // MP4 shows one cue at a time.
  for (const char* name : {"a0.vtt", "a1.vtt", "c.vtt"}) {
    EXPECT_THAT(
        read_file(folder / name),
        testing::ContainsRegex(
            "00.100 --> 00:00.400\nIt's A & B\n.*00.400 --> 00:00.600\nIt's A & B\n<i>Both</i>\n"
            ".*00.600 --> 00:00.800\n<i>Both</i>"))
        << name;
  }
  EXPECT_THAT(read_file(folder / "b.vtt"), HasSubstr("00.400 --> 00:00.800\n<i>Both</i>"));
}

TEST_F(Streams, ASubtitleAfterHoursOfNoneKeepsItsTime) {
  write_file(folder / "far.srt",
             "1\n00:00:00,100 --> 00:00:00,600\nA\n\n2\n01:50:00,000 --> 01:50:01,000\nB\n");
  ffmpeg("-f lavfi -i sine=d=1 -i far.srt -map 0 -map 1 -c:a flac -c:s srt in.mkv");
  convert("in.mkv out.mp4");
  EXPECT_THAT(ffmpeg("-i out.mp4 -f srt -"), HasSubstr("01:50:00,000 --> 01:50:01,000\nB"));
}

TEST_F(Streams, TagsChaptersAndCoversGoWhereverTheyFit) {
  ffmpeg("-f lavfi -i testsrc=s=32x32 -frames:v 1 cover.png");
  ffmpeg(
      "-f lavfi -i sine=d=1 -i cover.png -i meta.txt -map 0 -map 1 -map_metadata 2 -c:v copy "
      "-disposition:v attached_pic in.mp3");
  // Each is made from the one before.
  std::string from = "in.mp3";
  for (const std::string name :
       {"a.flac", "b.ogg", "c.m4a", "d.opus", "e.mka", "f.aiff", "g.mp3"}) {
    SCOPED_TRACE(name);
    EXPECT_EQ(convert(line_of({from, name})), "");
    const std::string told =
        gst::take_string(g_ascii_strdown(ffprobe("-show_entries "
                                                 "format_tags:stream_tags:stream_disposition="
                                                 "attached_pic:chapter=start_time:chapter_tags " +
                                                 name)
                                             .c_str(),
                                         -1));
    EXPECT_THAT(told, AllOf(HasSubstr("title=für Élise"), HasSubstr("album_artist=b"),
                            HasSubstr("mood=calm"), HasSubstr("start_time=0.600000\ntag:title=two"),
                            HasSubstr("attached_pic=1"), Not(HasSubstr("replaygain")),
                            Not(HasSubstr("itunnorm"))));
    from = name;
  }
  EXPECT_THAT(read_file(folder / from), HasSubstr(read_file(folder / "cover.png")));

  EXPECT_THAT(convert("in.mp3 out.wav"), HasSubstr("ID3 chunk"));
  EXPECT_THAT(
      list("out.wav", "format_tags=title:stream=codec_name:chapter=start_time:chapter_tags"),
      AllOf(HasSubstr("Für Élise"), HasSubstr("png"), HasSubstr("0.600000,Two")));
  EXPECT_THAT(convert("in.mp3 out.w64"),
              AllOf(HasSubstr("cover art"), HasSubstr("MOOD"), HasSubstr("chapters")));
  convert("in.mp3 out.mov");
  convert("in.mp3 out.caf");
  EXPECT_EQ(probe(folder / "out.w64", "format_tags=title"), "Für Élise");
  for (const char* name : {"out.mov", "out.caf"})
    EXPECT_EQ(probe(folder / name, "format_tags=MOOD"), "calm");
}

TEST_F(Streams, ABroadcastWaveKeepsItsTimeAndAPieceMovesItOn) {
  ffmpeg(
      "-f lavfi -i sine=d=1:r=48000 -write_bext 1 -metadata time_reference=5000000000 -metadata "
      "description=Take "
      "-metadata origination_date=2020-02-03 -metadata origination_time=10:11:12 -metadata "
      "coding_history=A=PCM in.wav");
  EXPECT_EQ(convert("in.wav out.wav"), "");
  const std::string before = ffprobe(
      "-show_entries format_tags=time_reference,comment,date,creation_time,coding_history in.wav");
  const std::string after = ffprobe("-show_entries format_tags out.wav");
  for (const std::string& line : words_of(before)) EXPECT_THAT(after, HasSubstr(line));
  convert("--start 0.5 in.wav piece.wav");
  EXPECT_EQ(probe(folder / "piece.wav", "format_tags=time_reference"), "5000024000");
}

TEST_F(Streams, ThePictureKeepsItsRotationColourAndTimecode) {
  ffmpeg(std::string(kFilm) +
         "-vf setsar=4/3 -pix_fmt yuv420p -color_primaries bt2020 -color_trc smpte2084 -colorspace "
         "bt2020nc plain.mp4");
  ffmpeg("-i plain.mp4 -c copy -metadata:s:v rotate=90 -timecode 01:02:03:04 in.mov");
  const auto picture = [&](const std::string& name) {
    return ffprobe(
        "-select_streams v -of default=nw=1:nk=1 -show_entries "
        "stream=sample_aspect_ratio,color_transfer,avg_frame_rate:stream_side_data " +
        name);
  };
  const std::string wanted = picture("in.mov");
  ASSERT_THAT(wanted, AllOf(HasSubstr("Display Matrix"), HasSubstr("smpte2084")));
  for (const std::string name : {"out.mp4", "out.mov", "out.mkv"}) {
    EXPECT_EQ(convert("in.mov " + name), "");
    EXPECT_EQ(picture(name), wanted) << name;
    EXPECT_EQ(probe(folder / name, "stream_tags=timecode", "v"), "01:02:03:04") << name;
  }
}

TEST_F(Streams, SparseStreamsDoNotMakeItHoardPackets) {
  // 200 MB of picture, whose subtitles and second audio track end within the first second.
  ffmpeg(
      "-f lavfi -i color=s=1280x720:r=25:d=5.8 -f lavfi -i sine=d=5.8 -f lavfi -i sine=d=0.5 -i "
      "words.srt "
      "-map 0 -map 1 -map 2 -map 3 -c:v rawvideo -pix_fmt yuv420p -c:a flac -c:s srt in.mkv");
  std::array<const char*, 6> words{"soundstage", "render", "in.mkv", "out.mkv", "decorrelate"};
  GPid child = 0;
  ASSERT_TRUE(g_spawn_async(folder.path().c_str(), const_cast<gchar**>(words.data()), nullptr,
                            GSpawnFlags(G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL |
                                        G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD),
                            nullptr, nullptr, &child, nullptr));
  int status = 0;
  rusage usage{};
  wait4(child, &status, 0, &usage);
  ASSERT_EQ(status, 0);
  EXPECT_GT(std::filesystem::file_size(folder / "out.mkv"), 200'000'000U);
#ifndef __SANITIZE_ADDRESS__
  EXPECT_LT(usage.ru_maxrss, 150'000) << "kB";
#endif
}

}  // namespace
}  // namespace soundstage::test
