#pragma once

#include <soundstage/audio_view.h>
#include <soundstage/export.h>
#include <soundstage/layout.h>
#include <soundstage/settings.h>

#include <cstddef>
#include <stdexcept>

namespace soundstage {

inline constexpr int kMinRate = 8000;
inline constexpr int kMaxRate = 384000;
inline constexpr int kMaxChannels = 66;

/// What a processor is designed for.
struct Format {
  int rate = 48000;  ///< Frames a second.
  Layout input;
  Layout output;
  bool guessed = false;  ///< Nothing stated what the input is: see read_channels().
};

/// A setting or format that cannot work. The message names it, its value and what is allowed.
class SOUNDSTAGE_API DesignError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Turns planar audio in one layout into another.
///
/// Factories design a processor: they may allocate, read files and throw DesignError. Its methods
/// do none of that and take no lock, so they can run on an audio thread, one call at a time.
/// Output depends on the samples alone, not on how they are cut into blocks.
class SOUNDSTAGE_API Processor {
 public:
  Processor() = default;
  Processor(const Processor&) = delete;
  Processor& operator=(const Processor&) = delete;
  virtual ~Processor() = default;

  /// `in` and `out` have the same length, which may be any, and do not overlap. Samples must be
  /// finite; a Chain sees to that.
  virtual void process(Input in, Output out) noexcept = 0;
  /// Frames by which the output lags the input. It never changes.
  virtual std::size_t latency() const noexcept = 0;
  /// Forgets all audio and jumps to the latest settings.
  virtual void reset() noexcept = 0;
};

/// A processor whose settings can move while it runs.
template <class Settings>
class SOUNDSTAGE_API Effect : public Processor {
 public:
  /// Glides to the new values, each held to its range. Fields marked "design" are ignored: those
  /// need a new processor.
  virtual void update(const Settings& settings) noexcept = 0;
};

/// An effect that reports something about its input.
template <class Settings, class Reading>
class SOUNDSTAGE_API MeteredEffect : public Effect<Settings> {
 public:
  /// As of the last block.
  virtual Reading reading() const noexcept { return {}; }
};

}  // namespace soundstage
