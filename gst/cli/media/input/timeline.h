#pragma once

#include <deque>

#include "cli/media/audio_format.h"
#include "cli/media/input/block.h"

namespace soundstage::cli {

/// Lays blocks of one rate end to end, and follows their timestamps where those really part from
/// the count of frames: a gap becomes silence and an overlap is dropped. It looks ahead to tell
/// those from rounding and jitter, which go both ways and do not last.
class Timeline {
 public:
  static constexpr std::int64_t kLongestRun = 8192;

  struct Stamps {
    double tick = 0;       ///< What they are rounded to, in seconds.
    bool binding = true;   ///< Otherwise only the first counts.
    bool in_step = false;  ///< There are other streams, so a slow drift is followed too.
  };
  struct Run {
    const Layout* layout;
    Samples samples;
    const PlaybackHints* hints;
  };

  void push(Block block);
  /// Decides on all that it holds.
  void flush();
  /// Flushes; the next block follows on directly, whatever its time.
  void splice(const Stamps& stamps);
  /// Drops what it holds; the next block that has a time lies there.
  void jump();

  /// The next frames, if any are ready. They are valid until the next call.
  std::optional<Run> pop(std::int64_t most = kLongestRun);
  /// Drops what is ready ahead of that frame.
  void skip_to(std::int64_t frame);

  /// The number of the next frame that pop() gives.
  std::int64_t position() const { return position_; }
  /// The number of the frame after those that are ready.
  std::int64_t ready_end() const { return laid_; }
  /// The number of the frame after all that has been pushed.
  std::int64_t end() const { return laid_ + waiting_frames_; }
  /// The time of frame 0, by the present stamps.
  std::optional<double> origin() const { return origin_; }
  /// Whether it has put silence in.
  bool has_gaps() const { return has_gaps_; }

 private:
  void decide(bool finally);
  /// How many frames later than `frame` the block says that it is.
  double lateness(const Block& block, std::int64_t frame) const;
  double tolerance(int rate) const;
  double in_whole_blocks(double frames, const Block& block) const;
  /// The lateness of the first waiting block that is real.
  double lasting_lateness() const;
  void correct(Block& block, double lateness);
  void lay(Block block);

  Stamps stamps_;
  std::optional<double> origin_;
  bool jumped_ = false;
  std::deque<Block> waiting_;
  std::int64_t waiting_frames_ = 0;
  std::deque<double> recent_;  ///< The lateness of the last blocks that were laid.
  std::int64_t laid_ = 0;
  std::int64_t overlap_ = 0;  ///< Still to be dropped.
  bool has_gaps_ = false;
  std::deque<Block> ready_;
  std::int64_t taken_ = 0;  ///< Of the first that is ready.
  std::int64_t position_ = 0;
  std::vector<float> silence_;
};

}  // namespace soundstage::cli
