#include "effects/ambidecode/virtual_speakers.h"

#include <soundstage/virtualsurround.h>

namespace soundstage {
namespace {

using S = AmbidecodeSettings;

/// Without the head's path, which would have to be allocated.
VirtualSurroundSettings turned(const S& settings) {
  return {.yaw_degrees = settings.yaw_degrees,
          .pitch_degrees = settings.pitch_degrees,
          .roll_degrees = settings.roll_degrees};
}

class VirtualSpeakers final : public Effect<S> {
 public:
  explicit VirtualSpeakers(std::unique_ptr<Effect<VirtualSurroundSettings>> effect)
      : effect_(std::move(effect)) {}

  void process(Input in, Output out) noexcept override { effect_->process(in, out); }
  std::size_t latency() const noexcept override { return effect_->latency(); }
  void reset() noexcept override { effect_->reset(); }
  void update(const S& settings) noexcept override { effect_->update(turned(settings)); }

 private:
  std::unique_ptr<Effect<VirtualSurroundSettings>> effect_;
};

}  // namespace

std::unique_ptr<Effect<S>> make_virtual_speakers(const S& settings, const Format& format) {
  VirtualSurroundSettings design = turned(settings);
  design.sofa = settings.sofa;
  design.hesuvi = settings.hesuvi;
  if (settings.output == FieldOutput::kTransaural) design.output = VirtualOutput::kTransaural;
  return std::make_unique<VirtualSpeakers>(make_virtualsurround(design, format));
}

}  // namespace soundstage
