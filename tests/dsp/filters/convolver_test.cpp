#include "filters/convolver.h"

#include <gtest/gtest.h>

#include "support/measures.h"
#include "support/rooms.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kBlock = 128;

struct Convolving final : Processor {
  explicit Convolving(const std::vector<PartitionedResponses::Path>& paths)
      : convolver(std::make_shared<PartitionedResponses>(paths, kBlock)) {}

  void process(Input in, Output out) noexcept override { convolver.process(in, out); }
  std::size_t latency() const noexcept override { return convolver.latency(); }
  void reset() noexcept override { convolver.reset(); }

  Convolver convolver;
};

TEST(Convolver, ResponsesOfAnyLengthComeOutWholeHoweverTheInputIsCut) {
  for (const std::size_t frames : {1, 129, 1500, 3000, 3968, 12000, 30001}) {
    const Audio responses = noise(2, frames);
    const Wave shorter = slice(responses, 0, 1 + frames / 3)[1];
    Convolving effect({{0, 0, responses[0]}, {1, 0, shorter}});
    Audio in = silent(2, frames + 8000);
    Audio expected = silent(1, length(in));
    for (const std::size_t at : {0, 127, 2048, 6001}) {
      in[at % 2][at] = 1;
      const Wave& response = at % 2 == 0 ? responses[0] : shorter;
      for (std::size_t n = 0; n < response.size(); ++n) expected[0][kBlock + at + n] += response[n];
    }
    const Audio out = process(effect, in, 1);
    EXPECT_LT(error_db(out, expected), -120) << frames;
    effect.reset();
    EXPECT_TRUE(process(effect, in, 1, {1, 63, 700, 5}) == out) << frames;
  }
}

TEST(Convolver, FadesEveryPartOfAResponseToTheChosenTaps) {
  const Audio responses = room_responses(2, 0.4);
  Convolving effect({{0, 0, responses[0]}, {0, 0, responses[1]}});
  Convolving second({{0, 0, responses[1]}});
  const Audio in{tone(200, 2 * kRate)};
  effect.convolver.choose(std::array{Convolver::Tap{0, 0, 0}});
  Audio out = process(effect, slice(in, 0, kRate), 1);
  effect.convolver.choose(std::array{Convolver::Tap{0, 0, 1, 0.5}});
  append(out, process(effect, slice(in, kRate, kRate), 1));
  EXPECT_LT(splatter_db(slice(out, kRate / 2, kRate)), -50);
  const std::size_t done = kRate + 3 * 2048;
  EXPECT_LT(error_db(slice(out, done, 9000), 0.5 * slice(process(second, in, 1), done, 9000)),
            -110);
}

}  // namespace
}  // namespace soundstage::test
