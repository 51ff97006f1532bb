#pragma once

#include <gst/gst.h>
#include <soundstage/audio_buffer.h>
#include <soundstage/crossfade.h>

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "base/stream/audio_caps.h"
#include "base/stream/sample_io.h"
#include "base/stream/timeline.h"

namespace soundstage::gst {

/// Runs buffers through a processor so that as many frames leave as came, each with
/// its own timestamp: the processor's latency is trimmed from the start of a run of audio and
/// drained at its end. It belongs to the streaming thread.
class Stream {
 public:
  /// Where the settings come from.
  class Control {
   public:
    /// Whether they follow the time or the signal, and so need updating within a buffer.
    virtual bool stepped() const = 0;
    /// Brings the processor's settings to the moment at which the output stands. Returns false if
    /// the stream must halt there, for another processor.
    virtual bool apply_settings(GstClockTime time) = 0;
    virtual void hear(Input /*in*/) {}
    /// Tells that the output has got as far as an event that was pushed.
    virtual void reach(GstEvent* /*event*/) {}

   protected:
    ~Control() = default;
  };

  /// `processor` and `control` outlive the stream.
  Stream(const AudioCaps& input, const AudioCaps& output, Processor& processor, Control& control);

  /// Whether drain() must come before this buffer.
  bool breaks_at(GstBuffer* buffer) const;

  /// `start` is the time to give it if it begins a run and has no timestamp.
  void push(Owned<GstBuffer> buffer, GstClockTime start, bool reverse);
  /// Whether some of that buffer is still to be run. Nothing else may be pushed until it is not.
  bool has_input() const { return buffer_ != nullptr; }
  /// Runs it to its end, or until the Control halts it.
  void advance();
  /// While running: the event leaves after the frames that came before it.
  void push(Owned<GstEvent> event) { timeline_.arrive(std::move(event)); }
  /// Whether the run may go on in the next segment; if not, drain() must come first.
  bool carry_over(const GstSegment& from, const GstSegment& to) {
    return running_ && timeline_.carry_over(from, to);
  }
  /// Ends the run, and lets out the frames still inside. The processor keeps what it knows of the
  /// programme. If the audio has `broken` off, it fades out, and the next run fades in.
  void drain(bool broken = false);
  /// Ends the run, and drops them.
  void flush();
  /// The processor starts afresh, unless the next buffer carries the run on.
  void start_programme() { fresh_ = true; }
  bool between_streams() const { return fresh_; }

  bool has_finished() const { return !finished_.empty(); }
  /// The next thing to leave if that is a buffer, or else null.
  Owned<GstBuffer> pull() { return pull_if<GstBuffer>(); }
  Owned<GstEvent> pull_event() { return pull_if<GstEvent>(); }

  // These four need all that was finished to have been pulled.

  /// Changes the sample format alone.
  void set_input(const AudioCaps& input);
  /// The same. The layout is the processor's.
  void set_output(const AudioCaps& output);
  /// Goes over to `next`, which has been reset, with no frame lost. If the layouts differ, the
  /// caps change when only the loudspeakers that both have are sounding, unless they must at once.
  void fade_to(Processor& next, const AudioCaps& output, const CrossfadeSettings& settings,
               bool caps_at_once);
  /// The same for another input at the same rate, and the same output. The layouts are as the two
  /// processors read their inputs.
  void fade_to(Processor& next, const AudioCaps& input, const CrossfadeSettings& settings,
               const Layout& before, const Layout& after);
  /// If a fade is over, goes on to the next step and returns true. Once it is no longer fading, the
  /// processors before it are not needed.
  bool finish_fade();
  bool fading() const { return next_ != nullptr; }
  /// Whether a processor other than the last one that was given can still be heard.
  bool in_mid_fade() const { return fading() && running_ && !fades_.back()->finished(); }

  const AudioCaps& input_caps() const { return input_caps_; }
  const AudioCaps& output_caps() const { return output_caps_; }
  GstClockTime latency() const;

  /// The time at which the input of the last run ends.
  GstClockTime input_time() const { return timeline_.input_time(); }
  /// That of the next frame to leave.
  GstClockTime output_time() const { return timeline_.output_time(0); }
  bool running() const { return running_; }
  bool starts_segment() const { return timeline_.starts_segment(); }

 private:
  template <class Item>
  Owned<Item> pull_if() {
    auto* first = finished_.empty() ? nullptr : std::get_if<Owned<Item>>(&finished_.front());
    if (first == nullptr) return nullptr;
    Owned<Item> item = std::move(*first);
    finished_.pop_front();
    return item;
  }

  void begin(std::unique_ptr<Crossfade> fade);
  void fade_edges(Output out);
  void pass_events();
  Owned<GstBuffer> whole_frames(Owned<GstBuffer> buffer);
  // These two return how many frames they have run. Silence is never halted.

  /// Runs `frames` from frame `first` of `source`, or silence if that is null.
  std::size_t feed(const Frames* source, std::size_t first, std::size_t frames, bool gap);
  /// The same into `target`, or into nothing if it is null.
  std::size_t run(const Frames* source, std::size_t first, std::size_t frames,
                  const Frames* target);

  AudioCaps input_caps_;
  AudioCaps output_caps_;
  Processor* processor_;
  Control& control_;
  SampleConverter reader_;
  SampleConverter writer_;
  AudioBuffer input_;
  AudioBuffer output_;
  Timeline timeline_;
  std::size_t step_frames_;

  bool running_ = false;
  bool fresh_ = true;
  /// Of the fades at a break: their full length, and what is left of each.
  std::size_t edge_frames_;
  std::size_t fading_in_ = 0;
  std::size_t fading_out_ = 0;
  std::size_t fade_out_frames_ = 0;
  std::size_t lead_in_ = 0;
  std::uint64_t frames_run_ = 0;
  Owned<GstBuffer> buffer_;
  std::size_t taken_ = 0;  ///< Of its frames.
  Owned<GstBuffer> partial_frame_;
  std::deque<std::variant<Owned<GstBuffer>, Owned<GstEvent>>> finished_;

  /// The last is running. Each stands on the one before, which only new caps can cut short.
  std::vector<std::unique_ptr<Crossfade>> fades_;
  Processor* next_ = nullptr;
  AudioCaps next_caps_;
  /// Of the cross-fade that is to follow, while the last is a fold-over.
  std::optional<CrossfadeSettings> after_fold_;
};

}  // namespace soundstage::gst
