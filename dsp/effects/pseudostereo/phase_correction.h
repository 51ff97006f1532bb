#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/pseudostereo.h>

#include <vector>

#include "core/history.h"
#include "effects/pseudostereo/spread_network.h"
#include "filters/convolver.h"

namespace soundstage {

/// An all-pass response backwards, which cancels its phase and leaves a delay.
class InverseAllpass {
 public:
  /// `block` is that of the convolution.
  InverseAllpass(const std::vector<float>& response, std::size_t channels, std::size_t block);

  /// The delay that is left.
  std::size_t latency() const { return latency_; }
  /// Takes at most kBlockFrames. The result is valid until the next call.
  Output process(Input in);
  void reset() { convolver_.reset(); }

 private:
  Convolver convolver_;
  std::size_t latency_;
  AudioBuffer filtered_;
};

/// FIG. 23a: the inverse of the network's whole common response, for the channels of its input.
class OuterCorrection : public InverseAllpass {
 public:
  OuterCorrection(SpreadNetwork& network, const PseudostereoSettings& settings,
                  const Format& format);
};

/// FIG. 23c: the main path is a plain delay, and only what the spread adds to it goes through the
/// inverse all-pass, which can therefore be cut short. With H the network and A the same with no
/// spread, the output is delay + (H - A) / A. For the unitary network that is the figure's
/// (1 - gJ/A) / (1 + gJA), and in this form it serves every method and format.
class InnerCorrection {
 public:
  /// Throws DesignError if no useful all-pass is short enough.
  InnerCorrection(const PseudostereoSettings& settings, const Format& format);

  std::size_t latency() const { return inverse_.latency(); }
  /// The network to be corrected must leave out the poles below this.
  double lowest_pole_hertz() const { return lowest_pole_hertz_; }
  /// Those settings, but for what would change the common phase.
  PseudostereoSettings held(PseudostereoSettings settings) const;

  /// In place of `network.process(pairs)`.
  void process(SpreadNetwork& network, Output pairs);
  void reset();

 private:
  double crossover_hertz_;
  bool moves_;
  double lowest_pole_hertz_;
  SpreadNetwork unspread_;  // left as common_response() tunes it
  InverseAllpass inverse_;
  Delay main_path_;
  AudioBuffer common_;
};

}  // namespace soundstage
