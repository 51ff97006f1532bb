#pragma once

#include "cli/media/channels.h"
#include "cli/media/input/timeline.h"
#include "cli/media/input/tracks.h"

namespace soundstage::cli {

/// How far one of several tracks may be ahead of another in the file. So much of each is held.
inline constexpr double kMostLeadSeconds = 15;

/// Lays the channels of several tracks side by side, in step by their timestamps. A track that
/// begins late or ends early is silent meanwhile.
class Joiner {
 public:
  /// Says what the channels are, by the options or else the tracks' labels.
  Joiner(const Tracks& tracks, const Header& header, const InputOptions& options, Warn warn);

  const Layout& layout() const { return map_.layout; }
  const PlaybackHints& hints() const { return hints_; }

  /// For each track in turn, once all have begun: its frames, with the channels in the file's
  /// order, and the number that the first of them has when joined.
  void follow(Timeline& timeline, int rate, std::int64_t offset);
  /// No more will come.
  void finish() { finished_ = true; }

  // As a Timeline's.
  std::optional<Timeline::Run> pop();
  void skip_to(std::int64_t frame);
  std::int64_t position() const { return position_; }

  [[noreturn]] void fail_apart() const;

 private:
  struct Part {
    Timeline& timeline;
    std::int64_t offset;
    std::size_t first_channel;  ///< Among those of all tracks.
    std::size_t channels;

    std::int64_t position() const { return timeline.position() + offset; }
  };

  /// The frame up to which no track is waited for.
  std::int64_t reach() const;
  void drop_overdue(Part& part);
  void take(Part& part, std::int64_t end);

  const InputOptions& options_;
  Warn warn_;
  std::vector<std::size_t> widths_;
  ChannelMap map_;
  PlaybackHints hints_;
  std::vector<Part> parts_;
  std::int64_t most_lead_ = 0;
  std::int64_t position_ = 0;
  std::int64_t skipped_to_ = 0;
  bool finished_ = false;
  std::vector<float> samples_;
};

}  // namespace soundstage::cli
