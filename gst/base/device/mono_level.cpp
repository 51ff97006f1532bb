#include "base/device/mono_level.h"

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <numbers>
#include <utility>

namespace soundstage::gst {
namespace {

class AtTwiceThePower final : public Chain {
 public:
  explicit AtTwiceThePower(std::unique_ptr<Chain> chain) : chain_(std::move(chain)) {}

  void process(Input in, Output out) noexcept override {
    for (std::size_t done = 0; done < in.frames(); done += lifted_.frames()) {
      const std::size_t frames = std::min(in.frames() - done, lifted_.frames());
      std::transform(in[0] + done, in[0] + done + frames, lifted_[0],
                     [](float sample) { return sample * std::numbers::sqrt2_v<float>; });
      chain_->process(lifted_.view(frames), out.slice(done, frames));
    }
  }
  std::size_t latency() const noexcept override { return chain_->latency(); }
  void reset() noexcept override { chain_->reset(); }
  void update(const ChainSettings& settings) noexcept override { chain_->update(settings); }
  std::uint64_t bad_samples() const noexcept override { return chain_->bad_samples(); }
  std::uint64_t limited_frames() const noexcept override { return chain_->limited_frames(); }

 private:
  std::unique_ptr<Chain> chain_;
  AudioBuffer lifted_{1, 512};
};

}  // namespace

std::unique_ptr<Chain> at_device_level(std::unique_ptr<Chain> chain, const Format& format) {
  if (format.input.size() != 1 || format.output.size() == 1) return chain;
  return std::make_unique<AtTwiceThePower>(std::move(chain));
}

}  // namespace soundstage::gst
