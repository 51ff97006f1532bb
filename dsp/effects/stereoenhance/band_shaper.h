#pragma once

#include <soundstage/audio_view.h>

#include <array>
#include <cstddef>

#include "filters/section.h"

namespace soundstage {

/// Splits a sum and a difference signal into overlapping bands above a high-pass, measures each,
/// and adds them up again with gains that glide. The difference also gets a filler: one more band,
/// which does not go through the high-pass. The bands are the lanes of a vector.
class BandShaper {
 public:
  static constexpr std::size_t kBands = 8;
  using Bands = std::array<float, kBands>;

  /// `filter` is a band-pass.
  void set_band(std::size_t band, const Section& filter);
  void set_bass(const Section& highpass, const Section& filler);
  /// No block may reach past `frames` from here, of which there is at least one.
  void glide_to(const Bands& sum, const Bands& difference, float filler, std::size_t frames);
  /// Of the sum and the difference since the last call, each band on a scale of its own.
  std::array<Bands, 2> take_energies();

  void process(Input in, Output out);
  void reset();

  /// A section in each lane, with a gain behind it.
  struct Row {
    void set(std::size_t lane, const Section& filter);
    void glide_to(const Bands& next, std::size_t frames);

    std::array<Bands, Section::kCoefficients> coefficients{};
    struct {
      Bands band, low, gains, steps, targets, energies;
    } state{};
  };
  /// The bands of the two signals, and the filters ahead of them.
  enum { kSum, kDifference, kFront, kRows };
  /// The front's lanes take the signals in turn, and the first two are their high-passes.
  static constexpr std::size_t kFillerLane = 3;

 private:
  std::array<Row, kRows> rows_;
  Bands scales_{};  // which the band-passes leave to their gains
};

}  // namespace soundstage
