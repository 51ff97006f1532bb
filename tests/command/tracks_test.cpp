// Which tracks are processed, and how several are joined.

#include "inputs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Tracks : public Input {
 protected:
  /// Writes noise with a track for each of the layouts, and returns all its channels in turn.
  /// `output` is the file, after any options.
  Audio master(const std::string& layouts, const std::string& output, std::size_t frames = 9600) {
    std::string graph;
    std::size_t channels = 0;
    for (const std::string& layout : words_of(layouts)) {
      graph += graph.empty() ? "[0]channelmap=" : ";[0]channelmap=";
      for (int c = 0; c <= std::ranges::count(layout, '+'); ++c)
        graph.append(c > 0 ? "|" : "").append(std::to_string(channels++));
      graph.append(":").append(layout);
    }
    Audio in = noise(channels, frames);
    put("in.wav", plain_wave(in));
    ffmpeg("-guess_layout_max 0 -i in.wav -filter_complex '" + graph + "' -c:a pcm_s24le " +
           output);
    return in;
  }

  void expect_heard(const std::string& input, const Audio& all,
                    const std::vector<std::size_t>& channels, std::uint32_t mask) {
    SCOPED_TRACE(input);
    Audio wanted;
    for (const std::size_t c : channels) wanted.push_back(all[c]);
    Audio out = heard(input);
    if (wanted.size() == 1) {
      // The element puts mono in both loudspeakers.
      out = {out.at(0)};
      wanted = spread(wanted[0], {M_SQRT1_2});
    }
    ASSERT_EQ(out.size(), wanted.size());
    ASSERT_EQ(length(out), length(wanted));
    EXPECT_LT(error_db(out, wanted), -100);
    if (channels.size() > 2) {
      EXPECT_EQ(last_mask(), mask);
    }
  }

  void expect_bad_usage(const std::string& input, const std::string& cause) const {
    expect_failure(words_of("render " + input + " no.wav decorrelate"), 2, cause);
  }

  /// The channels, title and default flag of each stream.
  std::string streams(const std::string& file) const {
    const std::string line =
        "ffprobe -v error -of csv=p=0 -show_entries "
        "stream=channels:stream_disposition=default:stream_tags=title ";
    return run_program(words_of(line + file), folder.path()).out;
  }
};

TEST_F(Tracks, LabelledOnesAreJoinedByTheirLabels) {
  Audio in = master("FL FC FR BL BR LFE", "film.mov");
  expect_heard("film.mov", in, {0, 2, 1, 5, 3, 4}, 0x3f);
  EXPECT_EQ(warnings, "");
  expect_heard("--track 2 film.mov", in, {1}, 0);

  in = master("FL+FR FC LFE BL+BR SL+SR", "pairs.mov");
  expect_heard("pairs.mov", in, {0, 1, 2, 3, 4, 5, 6, 7}, 0x63f);
  // QuickTime's surround pair and its rear pair.
  in = master("FL FR FC LFE BL BR BL BR", "rears.mov");
  expect_heard("rears.mov", in, {0, 1, 2, 3, 6, 7, 4, 5}, 0x63f);
}

TEST_F(Tracks, OtherMixesAreNotJoinedIn) {
  Audio in = master("FL FR FC LFE BL BR DL DR", "both.mov");
  expect_heard("both.mov", in, {0, 1, 2, 3, 4, 5}, 0x3f);
  expect_heard("--track 7,8 both.mov", in, {6, 7}, 0);

  in = master("FL+FR FC", "voice.mov");
  expect_heard("voice.mov", in, {0, 1}, 0);
  in = master("FC FL FR FC LFE", "-disposition:a:0 0 -disposition:a:1 default behind.mov");
  expect_heard("behind.mov", in, {1, 2, 3, 4}, 0xf);

  in = master("FL FR FC FL FR",
              "-metadata:s:a language=eng -metadata:s:a:2 language=fra -metadata:s:a:3 language=fra"
              " -metadata:s:a:4 language=fra two.mov");
  expect_heard("two.mov", in, {0, 1}, 0);
  expect_heard("--track fr two.mov", in, {3, 4, 2}, 0x7);
}

TEST_F(Tracks, UnlabelledOnesAreJoinedOnlyWhenAsked) {
  const Audio in = master("FC FC FC FC FC FC", "m.mka");
  ffmpeg("-f lavfi -i color=s=32x32:r=25:d=0.2 -i m.mka -map 0 -map 1 -c:a copy m.mxf");
  for (const std::string file : {"m.mka", "m.mxf"}) {
    expect_bad_usage(file, "--track 1-6 joins them");
    expect_heard("--track 1-6 " + file, in, {0, 1, 2, 3, 4, 5}, 0);
    expect_heard("--track 1,3,2,6,4-5 --input-layout 6 " + file, in, {0, 2, 1, 5, 3, 4}, 0x3f);
    expect_heard("--track 2-6 --channels 5,1 " + file, in, {5, 1}, 0);
  }
  expect_bad_usage("--track 1-7 m.mka", "no audio track \"7\"");
  expect_bad_usage("--track 1-4 --channels 5 m.mka", "channel 5");
  expect_bad_usage("--track 1-4 --input-layout 5.1 m.mka", "the joined tracks have 4");

  // Three languages are three programmes.
  ffmpeg(
      "-i m.mka -map 0:0 -map 0:1 -map 0:2 -c copy -metadata:s:0 language=eng"
      " -metadata:s:1 language=fra -metadata:s:2 language=deu dubs.mka");
  expect_heard("dubs.mka", in, {0}, 0);
}

TEST_F(Tracks, JoinedOnesAreCopiedOnlyAsOriginals) {
  master("FL FR FC FL+FR", "-metadata:s:a:0 title=Left m.mov");
  render("m.mov out.mka decorrelate");
  EXPECT_EQ(streams("out.mka"), "3,1\n2,0\n");
  render("--keep-original m.mov out.mka decorrelate");
  EXPECT_EQ(streams("out.mka"), "3,1\n1,0,Left\n1,0\n1,0\n2,0\n");
}

TEST_F(Tracks, JoinedOnesGivePiecesAndPassThroughPipes) {
  const Audio in = master("FL FR FC", "m.mov", 52 * kRate);
  ffmpeg("-i m.mov -map 0 -c copy m.mka");
  for (const std::string file : {"m.mov", "--track 1-3 --input-layout 3.0 m.mka"})
    expect_heard("--start 50 --duration 1 " + file, slice(in, 50 * kRate, kRate), {0, 1, 2}, 0x7);

  master("FL FR FC", "m.mov", kRate);
  ffmpeg("-i m.mov -map 0 -c copy m.mka");
  EXPECT_TRUE(heard_piped("m.mka", "--track 1-3 -") == heard("m.mov"));
  EXPECT_TRUE(heard_piped("m.mov", "--loudness -30 -") == heard("--loudness -30 m.mov"));
}

TEST_F(Tracks, OneThatIsLateOrShortStaysInStep) {
  Audio in = noise(2, 20 * kRate);
  put("long.wav", plain_wave({in[0]}));
  put("short.wav", plain_wave(slice({in[1]}, kRate, kRate)));
  std::fill_n(in[1].begin(), kRate, 0.0F);
  std::fill(in[1].begin() + 2 * kRate, in[1].end(), 0.0F);
  ffmpeg("-i long.wav -itsoffset 1 -i short.wav -map 0 -map 1 -c copy m.mka");
  expect_heard("--track 1,2 m.mka", in, {0, 1}, 0);
  expect_heard("--track 2,1 m.mka", in, {1, 0}, 0);

  ffmpeg("-i long.wav -itsoffset 18 -i short.wav -map 0 -map 1 -c copy apart.mka");
  expect_failure(words_of("render --track 1,2 apart.mka no.wav decorrelate"), 3, "15 s apart");
  ffmpeg("-i short.wav -map 0 -map 0 -c:a flac -ar:a:1 44100 rates.mka");
  expect_bad_usage("--track 1,2 rates.mka", "48000 and 44100 Hz");
}

TEST_F(Tracks, ALanguageTakesItsMainTrack) {
  for (const std::string mark :
       {"-disposition:a:0 visual_impaired", "-disposition:a:0 comment+default",
        "-metadata:s:a:0 'title=Audio Description'"}) {
    const Audio in = master("FL+FR FL+FR", "-metadata:s:a language=eng " + mark + " m.mka");
    expect_heard("--track en m.mka", in, {2, 3}, 0);
  }
}

TEST_F(Tracks, ListsAndRepeatsAreChecked) {
  put("in.wav", plain_wave(noise(2, 100)));
  for (const std::string list : {"0", "1,1", "3-1", "1,", "1-", "1.5", "1-99999999999", "''"}) {
    expect_bad_usage("--track " + list + " in.wav", "numbers from 1");
    expect_bad_usage("--channels " + list + " in.wav", "numbers from 1");
  }
  expect_bad_usage("--track 1 --track=2 in.wav", "with commas between several");
  expect_bad_usage("--bits 16 --bits 24 in.wav", "--bits is given twice");
  expect_failure(words_of("render --preset film in.wav no.wav upmix @preset=music"), 2, "twice");
  EXPECT_THAT(render("--bits 16 --bits 16 in.wav out.wav decorrelate"), Not(HasSubstr("twice")));
}

}  // namespace
}  // namespace soundstage::test
