#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>
#include <memory>

namespace soundstage {

/// Finds the ambience in one pair of a surround mix, and what its two channels have in common. It
/// gives what to subtract from the pair and not what is left, so that a pair from which nothing is
/// taken stays as it was. It runs on its owner's clock.
class PairSplitter {
 public:
  static constexpr double kTickSeconds = 0.002;

  // The parts that it writes. The pair less what is taken, the ambience at the root of its share,
  // and the common part add up to the pair's power.
  static constexpr std::size_t kTaken = 0;     ///< Left, then right.
  static constexpr std::size_t kAmbience = 2;  ///< Left, then right.
  static constexpr std::size_t kCommon = 4;
  static constexpr std::size_t kParts = 5;

  struct Request {
    float ambience = 0;  ///< Share of the ambience's power that leaves the pair.
    bool common = false;
  };

  PairSplitter() = default;
  PairSplitter(const PairSplitter&) = delete;
  PairSplitter& operator=(const PairSplitter&) = delete;
  virtual ~PairSplitter() = default;

  /// Forgets all audio.
  virtual void restart(const Request& request) noexcept = 0;
  /// `request` changes in small steps. Returns whether it needs more ticks even if that stays.
  virtual bool tick(const Request& request) noexcept = 0;
  /// Takes at most kBlockFrames.
  virtual void process(Input pair, Output parts) noexcept = 0;
};

/// Splits each bin of a short-time spectrum. The parts are `window_frames` late.
std::unique_ptr<PairSplitter> make_spectral_splitter(std::size_t window_frames, int rate);
/// Splits the whole signal along its principal axes, with no latency.
std::unique_ptr<PairSplitter> make_broadband_splitter(int rate);

}  // namespace soundstage
