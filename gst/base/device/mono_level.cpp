#include "base/device/mono_level.h"

#include <numbers>
#include <utility>

namespace soundstage::gst {
namespace {

class AtTwiceThePower final : public Processor {
 public:
  explicit AtTwiceThePower(std::unique_ptr<Processor> effect) : effect_(std::move(effect)) {}

  void process(Input in, Output out) noexcept override {
    effect_->process(in, out);
    for (std::size_t c = 0; c < out.channels(); ++c) {
      for (std::size_t i = 0; i < out.frames(); ++i) out[c][i] *= std::numbers::sqrt2_v<float>;
    }
  }
  std::size_t latency() const noexcept override { return effect_->latency(); }
  void reset() noexcept override { effect_->reset(); }

 private:
  std::unique_ptr<Processor> effect_;
};

}  // namespace

std::unique_ptr<Processor> at_device_level(std::unique_ptr<Processor> effect,
                                           const Format& format) {
  if (format.input.size() != 1 || format.output.size() == 1) return effect;
  return std::make_unique<AtTwiceThePower>(std::move(effect));
}

}  // namespace soundstage::gst
