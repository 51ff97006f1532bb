#pragma once

#include <deque>

#include "cli/media/audio_format.h"
#include "cli/media/input/block.h"
#include "cli/media/rate_converter.h"

namespace soundstage::cli {

/// A lower rate has less treble than can be heard.
inline constexpr int kFullBandRate = 44100;

/// When timestamps count for more than the samples do.
enum class Trust {
  kNever,        ///< They are made up, so only the first counts.
  kAfterDamage,  ///< The container has no gaps, and they tell how much was lost.
  kAlways,
};

/// Owns a track's time. It brings blocks to one rate and lays them end to end, and follows their
/// timestamps where those really part from the count of frames: a gap becomes silence and an
/// overlap is dropped. It looks ahead to tell those from rounding and jitter, which go both ways
/// and do not last. It warns of each place where audio is missing.
class Timeline {
 public:
  static constexpr std::int64_t kLongestRun = 8192;

  struct Stamps {
    double tick = 0;  ///< What they are rounded to, in seconds.
    Trust trust = Trust::kNever;
    bool in_step = false;  ///< There are other streams, so a slow drift is followed too.
  };
  struct Run {
    const Layout* layout;
    Samples samples;
    const PlaybackHints* hints;
  };

  /// The first frame gets that number.
  Timeline(const std::string& path, Warn warn, std::int64_t first = 0);

  /// Ahead of the first block, whose rate it takes otherwise.
  void set_rate(int rate) { rate_ = rate; }
  void push(Block block);
  /// The file is damaged, so what is missing from now on was lost.
  void suspect() { suspect_ = true; }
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
  /// 0 until it is known.
  int rate() const { return rate_; }
  double seconds() const { return rate_ > 0 ? static_cast<double>(end()) / rate_ : 0; }
  /// The first block that is ready, or null.
  const Block* front() const { return ready_.empty() ? nullptr : &ready_.front(); }
  bool has_told_of_damage() const { return told_[0] > 0; }

 private:
  void convert(Block block);
  void finish_converting();
  void enqueue(Block block);
  void decide(bool finally);
  /// How many frames later than `frame` the block says that it is.
  double lateness(const Block& block, std::int64_t frame) const;
  double tolerance() const;
  double in_whole_blocks(double frames, const Block& block) const;
  /// The lateness of the first waiting block that is real.
  double lasting_lateness() const;
  /// Whether the stamps can be right that put the first waiting block so much later.
  bool is_credible(double lateness) const;
  void correct(Block& block, double lateness);
  void lay(Block block);
  void tell_of_loss();
  void tell(Concern concern, const char* what, std::int64_t at, std::int64_t frames,
            const char* fate);

  std::string name_;
  Warn warn_;
  std::array<int, 2> told_{};  ///< Places of damage, and others.
  int rate_ = 0;
  std::optional<RateConverter> converter_;
  Block converted_;  ///< The last block that it was given, without the samples.
  Stamps stamps_;
  std::optional<double> origin_;
  bool jumped_ = false;
  std::deque<Block> waiting_;
  std::int64_t waiting_frames_ = 0;
  std::deque<double> recent_;  ///< The lateness of the last blocks that were laid.
  std::int64_t laid_ = 0;
  std::int64_t overlap_ = 0;  ///< Still to be dropped.
  std::int64_t filled_ = 0;
  std::int64_t lost_ = 0;  ///< Of the last frames that were laid.
  bool suspect_ = false;
  bool discredited_ = false;
  std::deque<Block> ready_;
  std::int64_t taken_ = 0;  ///< Of the first that is ready.
  std::int64_t position_ = 0;
  std::vector<float> silence_;
};

}  // namespace soundstage::cli
