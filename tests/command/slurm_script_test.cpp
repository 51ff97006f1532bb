// soundstage-slurm with stand-ins for sbatch and squeue. The suite `slurm` has the real ones.

#include "command/command.h"
#include "support/installs.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;
using testing::Contains;
using testing::HasSubstr;
using testing::IsSupersetOf;

/// Notes its options and variables. Unless the job is held, it runs the first task at once.
constexpr const char* kSbatch = R"(#!/bin/sh
if [ "$1" = --help ]; then echo '      --site-pool=NAME    from a plugin'; exit; fi
env >variables
: >options
while [ "${1#-}" != "$1" ]; do printf '%s\n' "$1" >>options; shift; done
echo 42
grep -qx -e --hold options || SLURM_ARRAY_TASK_ID=0 "$@" >task.log 2>&1
)";

/// Lists the file `queue`, or `queue-CLUSTER`, unless a variable filters it.
constexpr const char* kSqueue = R"(#!/bin/sh
queue=queue
for word; do case $word in --clusters=*) queue=queue-${word#*=} ;; esac; done
env | grep -q ^SQUEUE_ || cat "$queue"
)";

class SlurmScript : public Command {
 protected:
  SlurmScript() {
    fs::create_directory(folder / "bin");
    fs::copy(source_folder() / "gst/cli/slurm/soundstage-slurm", folder / "bin");
    for (const auto& [name, script] : {std::pair{"bin/sbatch", kSbatch}, {"bin/squeue", kSqueue}}) {
      write_file(folder / name, script);
      fs::permissions(folder / name, fs::perms::owner_all);
    }
    write_file(folder / "queue", "");
    write_file(folder / "list.txt", "song.wav\n");
  }

  Outcome in_shell(const std::string& line) const {
    return run_program({"sh", "-ec", "PATH=$PWD/bin:$PATH; " + line}, folder.path());
  }

  Outcome submit(const std::string& options, const std::string& chain = "upmix") const {
    fs::remove(folder / "options");
    return in_shell("soundstage-slurm " + options + " list.txt out " + chain);
  }

  /// The options that reach sbatch.
  Words passed_on(const std::string& options) const {
    const Outcome outcome = submit("--hold " + options);
    EXPECT_EQ(outcome.status, 0) << options << '\n' << outcome.err;
    return gst::take_strings(g_strsplit(read_file(folder / "options").c_str(), "\n", 0));
  }

  void expect_refusal(const Outcome& outcome, const std::string& cause) const {
    EXPECT_EQ(outcome.status, 2) << cause;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1) << outcome.err;
    EXPECT_FALSE(fs::exists(folder / "options")) << cause;
  }

  /// The lines of shell that follow a heading in the manual.
  static std::string example_under(const std::string& heading) {
    const std::string page = read_file(source_folder() / "docs/farms.md");
    const std::size_t start = page.find('\n', page.find("```sh", page.find(heading))) + 1;
    return page.substr(start, page.find("```", start) - start);
  }

  std::string here() const { return fs::canonical(folder.path()); }
};

TEST_F(SlurmScript, ChecksTheSettingsBeforeItSubmits) {
  expect_refusal(submit("", "upmux"), "upmux");
  expect_refusal(submit("", "upmix speekers=5.1"), "speekers");
  expect_refusal(submit("", "upmix speakers=5.7"), "5.7");
  expect_refusal(submit("", "pseudostereo ! upmux"), "upmux");
  expect_refusal(submit("--format xyz"), "xyz");
  expect_refusal(submit("--preset=flim"), "flim");
  expect_refusal(submit("--channels 2-1"), "--channels is");
  expect_refusal(submit("--tasks 2 --tasks 3"), "twice");
  expect_refusal(submit("--codec opus --format wav"), "opus");
  expect_refusal(submit("--bits 17"), "17");
  EXPECT_FALSE(fs::exists(folder / "out"));
}

TEST_F(SlurmScript, ReadsTheListHoweverItIsSaved) {
  const std::string inputs = here() + "/été.wav" + '\0' + here() + "/it's  " + '\0';
  for (const std::string save : {"cat", "tr -d '\\n'", "iconv -t UTF-16LE", "iconv -t UTF-16BE"}) {
    write_file(folder / "typed", "\ufeffété.wav\r\n \r\nit's  ");
    in_shell("LC_ALL=C.UTF-8 " + save + " <typed >list.txt");
    EXPECT_EQ(submit("--hold").status, 0) << save;
    EXPECT_EQ(read_file(folder / "out/.soundstage/inputs"), inputs) << save;
  }
  in_shell("echo song.wav | iconv -t UTF-16LE >list.txt");
  expect_refusal(submit(""), "UTF-16 with no byte-order mark");
}

TEST_F(SlurmScript, TakesOptionsAsSbatchDoes) {
  for (const char* spelling : {"-p audio", "-paudio", "--partition audio", "--partition=audio",
                               "--part audio", "-Wp audio", "-vWpaudio", "-p audio --"}) {
    EXPECT_THAT(passed_on(spelling), Contains("--partition=audio")) << spelling;
  }
  EXPECT_THAT(passed_on("-Ws -t 30 --comment '--array; $(x)' -J 'my job' --mem 1G -c2"),
              IsSupersetOf({"--wait", "--oversubscribe", "--time=30", "--comment=--array; $(x)",
                            "--job-name=my job", "--mem=1G", "--cpus-per-task=2"}));
  EXPECT_THAT(passed_on("--nice=5 -koff --exclusive"),
              IsSupersetOf({"--nice=5", "--no-kill=off", "--exclusive"}));
  EXPECT_THAT(passed_on("--site-pool fast --site-key=1 --site-flag"),
              IsSupersetOf({"--site-pool=fast", "--site-key=1", "--site-flag"}));
}

TEST_F(SlurmScript, SaysWhichOptionsItSetsItself) {
  for (const char* spelling : {"--array=1-3", "-Wa 1", "--arr=1", "-D /", "-i words"}) {
    EXPECT_THAT(submit(spelling).err, HasSubstr("has no effect")) << spelling;
    EXPECT_TRUE(fs::remove(folder / "options")) << spelling << " kept it from submitting";
  }
}

TEST_F(SlurmScript, RefusesOptionsThatItCannotHonour) {
  expect_refusal(submit("--wrap true"), "--wrap");
  expect_refusal(submit("--force"), "delete an output");
  expect_refusal(submit("-o absent/%j.log"), "no folder 'absent'");
  expect_refusal(submit("--error bin"), "'bin'");
  expect_refusal(submit("--par audio"), "parsable partition");
  expect_refusal(submit("--keep-original=no"), "takes no value");
  expect_refusal(submit("-Z"), "'-Z'");
  expect_refusal(in_shell("soundstage-slurm -p"), "--partition needs a value");
}

TEST_F(SlurmScript, LogsWhereItIsTold) {
  const auto last = [](const Words& options, const std::string& start) {
    const auto found = std::find_if(options.rbegin(), options.rend(), [&](const std::string& each) {
      return each.starts_with(start);
    });
    return found == options.rend() ? "" : found->substr(start.size());
  };
  EXPECT_EQ(last(passed_on(""), "--output="), here() + "/out/.soundstage/%A_%a.log");
  const Words options = passed_on("-o bin/%a.log --err /dev/null");
  EXPECT_EQ(last(options, "--output="), here() + "/bin/%a.log");
  EXPECT_EQ(last(options, "--error="), "/dev/null");

  in_shell("SBATCH_ERROR=x SBATCH_QOS=low soundstage-slurm -H list.txt out upmix");
  EXPECT_THAT(read_file(folder / "variables"),
              AllOf(HasSubstr("SBATCH_QOS=low"), Not(HasSubstr("SBATCH_ERROR"))));
}

TEST_F(SlurmScript, PrintsOnlyTheIdIfAskedTo) {
  write_media(folder / "song.wav", centred_noise(), "stereo");
  EXPECT_THAT(submit("-H").out, testing::StartsWith("Files to render: 1."));
  EXPECT_EQ(submit("--parsable").out, "42\n");
  const Outcome finished = submit("--parsable");
  EXPECT_EQ(finished.status, 0);
  EXPECT_EQ(finished.out, "");
  EXPECT_EQ(finished.err, "Every file is finished.\n");
  EXPECT_EQ(submit("-Q").out, "");
}

TEST_F(SlurmScript, SeesAnEarlierJobForTheSameFolderOnly) {
  const std::string state = here() + "/out/.soundstage";
  write_file(folder / "queue", "6 /other" + state + "\n7 " + state + "\n");
  expect_refusal(in_shell("SQUEUE_STATES=R SQUEUE_QOS=low soundstage-slurm list.txt out upmix"),
                 "job 7 is still rendering");

  write_file(folder / "queue", "6 /other" + state + "\n8 " + state + "/other\n");
  EXPECT_THAT(passed_on("-M far"), Contains("--clusters=far"));
  write_file(folder / "queue-far", "CLUSTER: far\n9 " + state + "\n");
  expect_refusal(submit(""), "job 9 is still rendering");

  write_file(folder / "bin/squeue", "#!/bin/sh\nexit 1\n");
  expect_refusal(submit(""), "squeue cannot tell");
}

TEST_F(SlurmScript, PassesOptionsAndChainsOnToTheCommand) {
  write_file(folder / "list.txt", "film.mka\n");
  ffmpeg("-f lavfi -i sine=d=1:r=48000 -f lavfi -i anoisesrc=d=2 -map 0 -map 1 -c flac film.mka");
  const Outcome outcome = submit(
      "--format mka --track 2 --keep-original --codec=ac3 --bitrate 384k --loudness -23 "
      "--input-layout mono --fast-seek",
      "pseudostereo ! upmix speakers=5.1");
  ASSERT_EQ(outcome.status, 0) << outcome.err << read_file(folder / "task.log");
  const std::string streams = shell(
      folder, "ffprobe -v error -show_entries stream=codec_name,channels,bit_rate -of csv out/*");
  EXPECT_THAT(streams, AllOf(testing::StartsWith("stream,flac,1"), HasSubstr("ac3,6,384000")));
  EXPECT_EQ(std::ranges::count(streams, '\n'), 3);

  ASSERT_EQ(submit("--format=wav --bits 16 --start 0.25 --duration 0.5", "pseudostereo").status, 0);
  EXPECT_EQ(probe(folder / "out/film.wav", "stream=codec_name"), "pcm_s16le");
  EXPECT_EQ(length(read_media(folder / "out/film.wav")), kRate / 2);
}

TEST_F(SlurmScript, PassesSeveralChainsOnWithTheirOwnOptions) {
  write_media(folder / "song.wav", centred_noise(), "stereo");
  expect_refusal(submit("", "upmix + downmix"), "holds one track");
  expect_refusal(submit("--format mka", "upmix + --codec mp3 upmix"), "chain 2: mp3");
  const Outcome outcome =
      submit("--format mka --track all --rate 44100 --title 'a; $(b)' --json",
             "--codec ac3 --dialogue-loudness -30 upmix + --title '+ --force' downmix");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(shell(folder,
                  "ffprobe -v error -of csv=p=0 -show_entries "
                  "stream=codec_name,sample_rate,channels:stream_tags=title out/song.mka"),
            "ac3,44100,6,a; $(b)\nflac,44100,2,+ --force\n");
  EXPECT_THAT(read_file(folder / "task.log"), HasSubstr(R"("event":"done")"));
}

TEST_F(SlurmScript, TheManualsCatalogueIsCheckedMendedAndDelivered) {
  fs::create_directory(folder / "titles");
  const Wave talk = recorded_speech(std::size_t{5} * kRate);
  write_media(folder / "titles/it's inverted.mkv", pan(talk, -45), "stereo", {"-c:a", "flac"});
  write_media(folder / "titles/sound.mkv", pan(talk, 45) + 0.1 * pink_noise(2, talk.size()),
              "stereo", {"-c:a", "flac"});
  for (const char* step : {"### Check", "### Mend", "### Deliver"}) {
    std::string lines = example_under(step);
    // The stand-in runs only the first task.
    if (const std::size_t at = lines.find("--format"); at != std::string::npos)
      lines.insert(at, "--tasks 1 ");
    const Outcome outcome = in_shell(lines);
    ASSERT_EQ(outcome.status, 0) << step << outcome.err;
  }
  EXPECT_FALSE(fs::exists(folder / "mended/titles/sound.mkv"));
  for (const char* title : {"titles/sound.mp4", "mended/titles/it's inverted.mp4"})
    EXPECT_EQ(probe(folder / "delivery/" + title, "stream=codec_name", "a:2"), "aac") << title;
  EXPECT_FALSE(fs::exists(folder / "delivery/titles/it's inverted.mp4"));
  const Audio mended = read_media(folder / "mended/titles/it's inverted.mkv");
  EXPECT_LT(db(energy(pick(mended, {0}) - pick(mended, {1})) / energy(mended)), -60);
}

TEST_F(SlurmScript, TheManualsPiecesShareOneGain) {
  write_media(folder / "film.mkv", join(pink_noise(2, kRate), 0.3 * pink_noise(2, kRate, 2)),
              "stereo", {"-c:a", "flac"});
  std::string lines = example_under("## Pieces of one title");
  lines.replace(lines.find("600"), 3, "1");
  const Outcome outcome = in_shell(lines);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Audio whole = read_media(folder / "whole.flac");
  const Audio joined =
      join(read_media(folder / "piece-0.flac"), read_media(folder / "piece-1.flac"));
  ASSERT_EQ(length(joined), length(whole));
  EXPECT_LT(db(energy(joined - whole) / energy(whole)), -80);
}

TEST_F(SlurmScript, TheManualsLineForAClusterRuns) {
  fs::create_directory(folder / "music");
  write_media(folder / "music/song.wav", centred_noise(), "stereo");
  const Outcome outcome = in_shell(example_under("## On a Slurm cluster"));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(read_media(folder / "surround/music/song.flac").size(), 6U);
}

TEST_F(SlurmScript, TheManualsLineForOneMachineTakesAnyName) {
  const Words names{"music/-n", "music/a b/it's \"so\" {}", "music/two\nlines.x",
                    "music/$(touch ran)"};
  fs::create_directories(folder / "music/a b");
  for (const std::string& name : names)
    write_media(folder / (name + ".wav"), centred_noise(), "stereo");
  write_file(folder / "music/bad.wav", "not audio");

  const std::string line = example_under("## On one machine");
  EXPECT_EQ(in_shell(line).status, 123);
  for (const std::string& name : names)
    expect_upmixed(read_media(folder / ("surround/" + name + ".flac")));
  EXPECT_FALSE(fs::exists(folder / "ran"));
  fs::remove(folder / "music/bad.wav");
  EXPECT_EQ(in_shell(line).status, 0);
}

}  // namespace
}  // namespace soundstage::test
