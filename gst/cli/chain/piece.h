#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// The stretch of audio that is asked for, in frames from the start of the track.
struct Piece {
  Piece(double start_seconds, std::optional<double> duration_seconds, int frame_rate);

  /// Out of a track that long.
  std::optional<double> seconds_wanted(std::optional<double> track_seconds) const;
  /// Throws Failure, for a track that has ended at that frame, ahead of the piece.
  [[noreturn]] void fail_past_end(const std::string& path, std::uint64_t frames) const;

  int rate;
  std::uint64_t first;
  std::uint64_t end;
  /// The elements are fed from here: early enough to have settled, and on a frame where their
  /// internal grids fall as they would in a whole render.
  std::uint64_t feed_from;
};

class InputFile;

/// That of each of its takes.
std::vector<Piece> pieces_of(const InputFile& input, double start_seconds,
                             std::optional<double> duration_seconds);

/// Passes the frames from `first` to `end` of a stream that starts at `position`.
class Window {
 public:
  Window(std::uint64_t position, std::uint64_t first, std::uint64_t end = UINT64_MAX)
      : position_(position), first_(first), end_(end) {}

  /// The part of the stream's next frames that lies inside.
  Samples cut(Samples samples, std::size_t channels);

  std::uint64_t position() const { return position_; }
  bool closed() const { return position_ >= end_; }

 private:
  std::uint64_t position_;
  std::uint64_t first_;
  std::uint64_t end_;
};

}  // namespace soundstage::cli
