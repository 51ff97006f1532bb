#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>
#include <memory>

#include "design/units.h"

namespace soundstage {

/// A different all-pass for each output, with no latency. A single input feeds them all.
class Diffuser {
 public:
  Diffuser() = default;
  Diffuser(const Diffuser&) = delete;
  Diffuser& operator=(const Diffuser&) = delete;
  virtual ~Diffuser() = default;

  /// Takes at most kBlockFrames.
  virtual void process(Input in, Output out) noexcept = 0;
  virtual void reset() noexcept = 0;
  /// The full effect is the cosine of this times the input, plus its sine times the all-pass.
  virtual double full_mix_radians() const noexcept { return kPi / 2; }
};

/// All-passes designed by their group delay. `inputs` is 1, or the same as `outputs`.
std::unique_ptr<Diffuser> make_planned_diffuser(std::size_t inputs, std::size_t outputs, int seed,
                                                int rate);
/// Five delay all-passes a channel.
std::unique_ptr<Diffuser> make_cascade_diffuser(std::size_t outputs, int seed, int rate);
/// Lauridsen's complementary combs.
std::unique_ptr<Diffuser> make_echo_diffuser(std::size_t outputs, int seed, int rate);

}  // namespace soundstage
