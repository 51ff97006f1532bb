#include <gmock/gmock.h>
#include <soundstage/audio_buffer.h>
#include <soundstage/dialogueenhance.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <numeric>
#include <sstream>

#include "speech/bands.h"
#include "speech/model_file.h"
#include "support/model_bytes.h"
#include "support/refusal.h"
#include "support/signals.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;
using dialogue::kHeaderBytes;
using testing::HasSubstr;
using testing::StartsWith;

class DialogueModel : public testing::Test {
 protected:
  ~DialogueModel() override { fs::remove(path); }

  static std::string shipped() {
    std::ostringstream bytes;
    bytes << std::ifstream(dialogue::installed_model(), std::ios::binary).rdbuf();
    return bytes.str();
  }

  void write(const std::string& bytes) const { std::ofstream(path, std::ios::binary) << bytes; }

  void expect_refusal(const char* cause) const {
    EXPECT_THAT(refusal([&] { make_dialogueenhance({.model = path}, between("mono", "mono")); }),
                AllOf(StartsWith(path + ": "), HasSubstr(cause)));
  }

  void expect_refusal(const std::string& bytes, const char* cause) const {
    write(bytes);
    expect_refusal(cause);
    fs::remove(path);
  }

  const std::string path = testing::TempDir() + "mödel " + std::to_string(getpid());
};

TEST_F(DialogueModel, IsFoundSmallAndSharedByTheProcess) {
  EXPECT_LE(shipped().size(), 1000000U);
  EXPECT_EQ(dialogue::load_model(""), dialogue::load_model(""));
  fs::create_symlink(dialogue::installed_model(), path);
  EXPECT_EQ(dialogue::load_model(path), dialogue::load_model(""));
}

TEST_F(DialogueModel, AnotherFileIsUsedAndReadAgainWhenItChanges) {
  const Audio in{voice(kRate / 2)};
  const auto heard = [&](const std::string& model) {
    return render(make_dialogueenhance, DialogueEnhanceSettings{.model = model}, in,
                  between("mono", "mono"));
  };
  write(shipped());
  EXPECT_TRUE(heard(path) == heard(""));

  std::string blank = shipped();
  std::fill(blank.begin() + kHeaderBytes, blank.end(), '\0');
  const auto written = fs::last_write_time(path);
  write(sealed(blank));
  fs::last_write_time(path, written + std::chrono::seconds(1));
  EXPECT_FALSE(heard(path) == heard(""));
}

TEST_F(DialogueModel, ABadFileIsRefusedWithItsNameAndTheCause) {
  const std::string good = shipped();
  const auto changed = [&](std::size_t at, const std::string& bytes) {
    return std::string(good).replace(at, bytes.size(), bytes);
  };
  expect_refusal("", "empty");
  expect_refusal("RIFF....WAVEfmt and so on, for a while", "not a dialogue model");
  for (const std::size_t size : {std::size_t{3}, kHeaderBytes - 1, kHeaderBytes, good.size() - 1})
    expect_refusal(good.substr(0, size), "truncated");
  expect_refusal(good + '\0', "too long");
  expect_refusal(changed(8, "c"), "version 99");
  expect_refusal(changed(good.size() / 2, "scratch"), "checksum");
  expect_refusal(sealed(changed(good.size() - 4, "\xff\xff\xff\xff")), "not a number");
  expect_refusal(std::string(dialogue::Model::kMostBytes + 1, 'x'), "larger than");
  for (std::size_t at = 12; at < kHeaderBytes; ++at) expect_refusal(changed(at, "\xfd"), "is ");
}

TEST_F(DialogueModel, WhatIsNoFileIsRefused) {
  expect_refusal("No such file");
  fs::create_directory(path);
  expect_refusal("folder");
  fs::remove(path);
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  expect_refusal("pipe");
}

TEST(DialogueChecksum, IsThatOfZlib) {
  EXPECT_EQ(dialogue::checksum("123456789"), 0xcbf43926);
}

TEST(DialogueBands, ShareOutEveryBinAndJoinTheirCentresByStraightLines) {
  for (const auto& [size, rate] : {std::pair{320, 8000}, {2048, 44100}, {16384, 384000}}) {
    const dialogue::Bands bands(size, rate);
    AudioBuffer bins(1, size / 2 + 1);
    dialogue::PerBand values;
    for (std::size_t k = 0; k < bands.bins(); ++k) {
      bins.clear();
      bins[0][k] = static_cast<float>(size) * static_cast<float>(size) / 4;
      bands.gather(bins[0], values);
      ASSERT_NEAR(std::accumulate(values.begin(), values.end(), 0.0), 1, 1e-5) << rate << " " << k;
    }
    for (std::size_t band = 0; band < values.size(); ++band)
      values[band] = static_cast<float>(dialogue::Bands::centre_hertz(band));
    bands.spread(values, bins[0]);
    for (std::size_t k = 0; k < bands.bins(); ++k)
      ASSERT_NEAR(bins[0][k], static_cast<double>(k) * rate / size, 0.01) << rate;
  }
}

}  // namespace
}  // namespace soundstage::test
