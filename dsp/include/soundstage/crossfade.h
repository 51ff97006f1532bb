#pragma once

#include <soundstage/processor.h>

#include <memory>

namespace soundstage {

/// Takes a stream from one processor to another with no click and no frame lost, even if their
/// latencies or their loudspeakers differ. That is how a setting marked "design" changes while
/// playing: design the new processor on another thread, and run this in place of the old one.
///
/// The new processor listens for a while, and then the two are faded in 50 ms, at a steady power
/// however alike they are. The latency is the larger of theirs.
class SOUNDSTAGE_API Crossfade : public Processor {
 public:
  /// By how much the latency grows at the start. So many frames of silence leave first, which the
  /// host drops to keep the stream whole.
  virtual std::size_t lead_in() const noexcept = 0;
  /// Whether the old processor has played its last. This may still run on for ever, as the new
  /// one with a delay. reset() also finishes it.
  virtual bool finished() const noexcept = 0;

  /// By how much the latency falls if the host goes on with the new processor alone.
  virtual std::size_t held() const noexcept = 0;
  /// Once finished: lets out the next of those frames, in the new processor's own channels.
  virtual void release(Output out) noexcept = 0;
};

/// A processor, and the loudspeakers that it feeds.
struct Feed {
  Processor& processor;
  Layout output;
  Layout input{};  ///< Empty if it takes the cross-fade's own.
};

struct CrossfadeSettings {
  static constexpr double kLeastListeningSeconds = 0.02;

  double listening_seconds = 0.1;
  double ceiling = 1;  ///< An amplitude that both processors hold, and so the result.
};

/// Both processors outlive the result, and `to` has been reset. A channel that has no loudspeaker
/// in the other layout, on the way into either or out of it, is put on the nearest ones.
SOUNDSTAGE_API std::unique_ptr<Crossfade> make_crossfade(const Feed& from, const Feed& to,
                                                         const Format& format,
                                                         const CrossfadeSettings& settings = {});

/// Whether each layout has loudspeakers that the other lacks, so that no fade in either is smooth.
SOUNDSTAGE_API bool needs_fold_over(const Layout& from, const Layout& to);

/// Goes ahead of such a fade: moves the sound of `from` onto the loudspeakers that `next` has too.
/// It has the output of `from`, and takes the place of that in the cross-fade that follows.
SOUNDSTAGE_API std::unique_ptr<Crossfade> make_fold_over(const Feed& from, const Layout& next,
                                                         int rate,
                                                         const CrossfadeSettings& settings = {});

}  // namespace soundstage
