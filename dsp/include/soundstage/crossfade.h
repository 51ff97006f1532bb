#pragma once

#include <soundstage/processor.h>

#include <memory>

namespace soundstage {

/// Takes a stream from one processor to another with no click and no frame lost, even if their
/// latencies or their loudspeakers differ. That is how a setting marked "design" changes while
/// playing: design the new processor on another thread, and run this in place of the old one.
///
/// The new processor listens for 100 ms, and then the two are faded in 50 ms. The weights add up
/// to 1, so a ceiling that both hold is held throughout. The latency is the larger of theirs.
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
};

/// Both processors take `format.input` and outlive the result; `to` has been reset. One whose
/// output is not `format.output` is put on the nearest loudspeakers, turned down if it could clip.
SOUNDSTAGE_API std::unique_ptr<Crossfade> make_crossfade(const Feed& from, const Feed& to,
                                                         const Format& format);

}  // namespace soundstage
