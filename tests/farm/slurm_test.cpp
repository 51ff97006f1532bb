// soundstage-slurm on a real cluster, which with-slurm starts around this program.

#include "support/installs.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

class Farm : public testing::Test {
 protected:
  /// Its name holds what Slurm would expand in the name of a log.
  static constexpr const char* kOutputs = "out %j 'x'";

  void add_input(const std::string& name) const {
    fs::create_directories(fs::path(folder_ / name).parent_path());
    write_media(folder_ / name, centred_noise(), "stereo", {"-f", "wav"});
  }

  std::string output(const std::string& name) const { return folder_.path() / kOutputs / name; }

  Outcome submit(const std::string& list, std::vector<std::string> command = {"--wait"},
                 const std::string& outputs = kOutputs,
                 const std::vector<std::string>& variables = {}) const {
    write_file(folder_ / "list.txt", list);
    command.insert(command.begin(), source_folder() / "gst/cli/slurm/soundstage-slurm");
    command.insert(command.begin(), variables.begin(), variables.end());
    command.insert(command.begin(), "env");
    command.insert(command.end(), {"list.txt", outputs, "upmix", "speakers=5.1"});
    return run_program(command, folder_.path());
  }

  std::string logs(const std::string& outputs = kOutputs) const {
    return shell(folder_, R"(cat "$1"/.soundstage/*.log)", {outputs});
  }

  TemporaryFolder folder_;
};

void expect_refusal(const Outcome& outcome, const std::string& reason) {
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr(reason));
}

TEST_F(Farm, RendersFilesOfAnyName) {
  const std::vector<std::string> names{" two  spaces", "it's \"so\" ! 100%d",      "-n",
                                       "a\\b [*]",     "$(touch ran);`touch ran`", "音楽/01",
                                       "Ελλάδα/01"};
  std::string list = "\xef\xbb\xbf";
  for (const std::string& name : names) {
    add_input(name + ".wav");
    list += name + ".wav\r\n \r\n";
  }
  const Outcome outcome = submit(list + "./-n.wav", {"--wait", "--tasks=2", "--preset=dialogue"});
  ASSERT_EQ(outcome.status, 0) << outcome.err << logs();
  EXPECT_THAT(outcome.out, HasSubstr("Files to render: 7."));
  for (const std::string& name : names) expect_upmixed(read_media(output(name + ".flac")));
  EXPECT_EQ(shell(folder_, "find . -name ran"), "");
}

TEST_F(Farm, LogsEveryTaskIntoAFolderWithABackslash) {
  const std::string outputs = "a\\b %j";
  add_input("one.wav");
  add_input("two.wav");
  ASSERT_EQ(submit("one.wav\ntwo.wav\n", {"--wait"}, outputs).status, 0);
  EXPECT_THAT(logs(outputs), testing::AllOf(HasSubstr("one.wav"), HasSubstr("two.wav")));
}

TEST_F(Farm, RetriesOnlyWhatFailed) {
  write_file(folder_ / "bad.wav", "not audio");
  add_input("good.wav");
  EXPECT_EQ(submit("bad.wav\ngood.wav\n", {"--wait", "--tasks=1"}).status, 3);
  EXPECT_THAT(logs(), testing::ContainsRegex("failed: [^\n]*bad.wav"));
  EXPECT_FALSE(fs::exists(output("bad.flac")));
  const auto finished_at = fs::last_write_time(output("good.flac"));

  add_input("bad.wav");
  const Outcome second = submit("bad.wav\ngood.wav\n");
  EXPECT_EQ(second.status, 0) << second.err;
  EXPECT_THAT(second.out, HasSubstr("Files to render: 1."));
  expect_upmixed(read_media(output("bad.flac")));
  EXPECT_EQ(fs::last_write_time(output("good.flac")), finished_at);
  EXPECT_EQ(submit("bad.wav\ngood.wav\n").out, "Every file is finished.\n");
}

TEST_F(Farm, ReadsUtf16) {
  const auto encoded = [&](const std::string& text, const std::string& encoding) {
    shell(folder_, R"(printf %s "$1" | iconv -f UTF-8 -t "$2" >encoded)", {text, encoding});
    return read_file(folder_ / "encoded");
  };
  add_input("été.wav");
  ASSERT_EQ(submit(encoded("été.wav\r\n", "UTF-16")).status, 0);
  expect_upmixed(read_media(output("été.flac")));
  for (const char* encoding : {"UTF-16LE", "UTF-16BE"}) {
    for (const char* text : {"\ufeffété.wav\r\n", "\ufeffété.wav"})
      EXPECT_EQ(submit(encoded(text, encoding)).out, "Every file is finished.\n") << encoding;
  }
}

TEST_F(Farm, NeverGivesTwoInputsOneOutput) {
  add_input("song.wav");
  add_input("song.rf64");
  expect_refusal(submit("song.wav\nsong.rf64\n"), "would both become");
  ASSERT_EQ(submit("song.wav\n").status, 0);
  expect_refusal(submit("song.rf64\n"), "would both become");
  expect_refusal(submit("song.wav\n", {"--format=wav"}, "."), "its own output");
}

TEST_F(Farm, WaitsForAnEarlierJobToEndOrBeCancelled) {
  add_input("song.wav");
  ASSERT_EQ(submit("song.wav\n", {"--hold"}).status, 0);
  expect_refusal(submit("song.wav\n"), "still rendering");
  shell(folder_, "scancel --state=PENDING");
  ASSERT_EQ(submit("song.wav\n").status, 0);
  expect_upmixed(read_media(output("song.flac")));
}

TEST_F(Farm, FindsAnEarlierJobWhateverItsNameAndTheUsersFilters) {
  add_input("song.wav");
  const Outcome held = submit("song.wav\n", {"--parsable", "-HJ", "my job", "-p", "all", "-t5"});
  ASSERT_THAT(held.out, testing::MatchesRegex("[0-9]+\n")) << held.err;
  const std::string id = held.out.substr(0, held.out.size() - 1);
  EXPECT_EQ(shell(folder_, "squeue --noheader --jobs=$1 --format='%j, %P, %l'", {id}),
            "my job, all, 5:00\n");
  for (const char* filter : {"SQUEUE_STATES=RUNNING", "SQUEUE_PARTITION=other", "SQUEUE_NAMES=x",
                             "SQUEUE_USERS=nobody", "SQUEUE_FORMAT2=name"}) {
    expect_refusal(submit("song.wav\n", {}, kOutputs, {filter}), "job " + id + " is still");
  }

  shell(folder_, "scancel $1", {id});
  const Outcome again = submit("song.wav\n", {"-W"}, kOutputs,
                               {"SQUEUE_STATES=all", "SBATCH_ARRAY_INX=7", "SBATCH_ERROR=/no/log"});
  ASSERT_EQ(again.status, 0) << again.err;
  expect_upmixed(read_media(output("song.flac")));
}

TEST_F(Farm, LogsWhereItIsTold) {
  write_file(folder_ / "bad.wav", "not audio");
  fs::create_directory(folder_ / "logs");
  EXPECT_EQ(submit("bad.wav\n", {"-W", "-o", "logs/%a.out", "--error=%a.err"}).status, 3);
  EXPECT_THAT(read_file(folder_ / "logs/0.out"), testing::StartsWith("failed: "));
  EXPECT_THAT(read_file(folder_ / "0.err"), HasSubstr("bad.wav"));
}

TEST_F(Farm, MakesSeveralTracksOfEachFile) {
  add_input("song.wav");
  write_file(folder_ / "list.txt", "song.wav\n");
  const Outcome outcome = run_program(
      {source_folder() / "gst/cli/slurm/soundstage-slurm", "--wait", "--format=mka", "--rate=44100",
       "list.txt", kOutputs, "upmix", "+", "--title", "it's $1", "downmix"},
      folder_.path());
  ASSERT_EQ(outcome.status, 0) << outcome.err << logs();
  EXPECT_EQ(probe(output("song.mka"), "stream=channels"), "6");
  EXPECT_EQ(probe(output("song.mka"), "stream=sample_rate", "a:1"), "44100");
  EXPECT_EQ(probe(output("song.mka"), "stream_tags=title", "a:1"), "it's $1");
}

TEST_F(Farm, RefusesBadUsage) {
  expect_refusal(submit("\r\n\n"), "names no file");
  expect_refusal(submit("song.wav\n", {"--tasks=0"}), "'0'");
  expect_refusal(submit("song.wav\n", {"--format=../x"}), "'../x'");
}

}  // namespace
}  // namespace soundstage::test
