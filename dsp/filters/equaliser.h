#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>
#include <optional>
#include <vector>

#include "core/history.h"
#include "filters/filter_bank.h"

namespace soundstage {

/// One filter of the Audio EQ Cookbook, or of the few others that equalisers offer.
struct EqFilter {
  enum class Kind {
    kPeak,
    kLowShelf,
    kHighShelf,
    kAllPass,
    kLowPass,
    kHighPass,
    kBandPass,
    kNotch,
    kFirstOrderLowPass,
    kFirstOrderHighPass,
    kLinkwitzTransform,  ///< Takes a woofer's resonance to `target_hertz` and `target_q`.
  };

  Kind kind;
  double hertz;  ///< Of a shelf, where it has half its gain.
  double q;
  double gain_db = 0;
  double target_hertz = 0;
  double target_q = 0;

  bool has_gain() const {
    return kind == Kind::kPeak || kind == Kind::kLowShelf || kind == Kind::kHighShelf;
  }
  /// One that lies above the Nyquist frequency leaves the gain that it has far below itself.
  Section section(int rate) const;
};

/// All that is done to one channel.
struct ChannelEq {
  std::vector<EqFilter> filters;
  double gain_db = 0;
  double delay_seconds = 0;
};

/// Corrects each channel on its own. One with nothing to correct passes bit for bit.
class Equaliser {
 public:
  /// Throws DesignError if a channel is asked for more than is safe.
  Equaliser(const std::vector<ChannelEq>& channels, int rate);

  /// Takes at most kBlockFrames, in place.
  void process(Output audio);
  void reset();

 private:
  struct Trim {
    std::size_t channel;
    float gain;
    History delay;
  };

  std::optional<FilterBank> bank_;
  std::vector<Trim> trims_;
};

}  // namespace soundstage
