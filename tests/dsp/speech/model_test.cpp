#include <gmock/gmock.h>
#include <soundstage/audio_buffer.h>
#include <soundstage/dialogueenhance.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <numeric>
#include <random>
#include <sstream>

#include "speech/bands.h"
#include "speech/model_file.h"
#include "speech/network.h"
#include "speech/network_kernels.h"
#include "support/measures.h"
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

TEST_F(DialogueModel, Version1PlaysAsVersion2WithNoSlopesForTheLaterCues) {
  constexpr std::size_t kUnits = 16;
  auto draw = [random = std::minstd_rand(1)](std::size_t count) mutable {
    std::string bytes;
    // The upper byte holds the sign and the exponent: sizes from 1/16 to 1/2.
    while (bytes.size() < 2 * count)
      bytes += {static_cast<char>(random()),
                static_cast<char>(0x2c + random() % 12 + random() % 2 * 0x80)};
    return bytes;
  };
  std::string first = shipped().substr(0, kHeaderBytes);
  first.replace(16, 2, {static_cast<char>(kUnits), 0});
  first += draw(kUnits * (dialogue::kInputs + 1) + 2 * 3 * kUnits * (kUnits + 1));
  std::string second = first;
  first[8] = 1;
  second[8] = 2;
  // The last layer's weights for mid and for side, and then its biases.
  for (const std::size_t columns : {kUnits, kUnits, std::size_t{1}, std::size_t{1}}) {
    const std::string rows = draw(columns * (dialogue::kBands + 6 * dialogue::kKnots));
    first += rows;
    second += rows + std::string(2 * columns * 6 * dialogue::kKnots, 0);
  }

  const Audio in = pink_noise(1, kRate / 2);
  const auto heard = [&](const std::string& bytes) {
    dialogue::Network network(
        std::make_shared<dialogue::Model>(dialogue::parse_model(sealed(bytes), "model")));
    dialogue::Cues cues;
    for (std::size_t hop = 0; hop < 10; ++hop) {
      for (std::size_t i = 0; i < cues.size() * dialogue::kBands; ++i)
        cues[i % cues.size()][i / cues.size()] = 10 * in[0][hop * 1000 + i];
      network.step(cues);
    }
    return network.gains();
  };
  EXPECT_EQ(heard(first).mid, heard(second).mid);
  EXPECT_EQ(heard(first).side, heard(second).side);
  EXPECT_NE(heard(first).mid, heard(first).side);
}

TEST_F(DialogueModel, ALayerGivesTheProductOfItsMatrixToWithinTheRoundingOfBytes) {
  const std::string bytes = shipped();
  const dialogue::Layer layer = dialogue::parse_model(bytes, "model").first;
  const auto stored = [&](std::size_t index) {
    const auto* const half =
        reinterpret_cast<const unsigned char*>(&bytes[kHeaderBytes + 2 * index]);
    const int exponent = half[1] >> 2 & 31;
    const int mantissa = (half[1] & 3) << 8 | half[0];
    return (half[1] < 0x80 ? 1 : -1) *
           std::ldexp(exponent == 0 ? 2 * mantissa : 1024 + mantissa, exponent - 25);
  };
  const Wave in = (10 * pink_noise(1, layer.inputs))[0];
  Wave found(layer.outputs);
  Wave exact(layer.outputs);
  dialogue::apply_layer(layer, in.data(), found.data());
  for (std::size_t row = 0; row < layer.outputs; ++row) {
    double sum = stored(layer.outputs * layer.inputs + row);
    for (std::size_t i = 0; i < layer.inputs; ++i) sum += stored(row * layer.inputs + i) * in[i];
    exact[row] = static_cast<float>(sum);
  }
  EXPECT_GT(sdr_db(found, exact), 35);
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
