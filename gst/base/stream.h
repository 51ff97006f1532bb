#pragma once

#include <gst/gst.h>
#include <soundstage/audio_buffer.h>
#include <soundstage/processor.h>

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>

#include "base/audio_caps.h"
#include "base/sample_io.h"
#include "base/timeline.h"

namespace soundstage::gst {

/// Runs buffers of one format through a processor so that as many frames leave as came, each with
/// its own timestamp: the processor's latency is trimmed from the start of a run of audio and
/// drained at its end. It belongs to the streaming thread.
class Stream {
 public:
  /// Where the settings come from.
  class Control {
   public:
    /// Whether they follow the time, and so need updating within a buffer.
    virtual bool automated() const = 0;
    /// Brings the processor's settings to the moment at which the output stands.
    virtual void apply_settings(GstClockTime time) = 0;

   protected:
    ~Control() = default;
  };

  /// `processor` and `control` outlive the stream.
  Stream(const AudioCaps& input, const AudioCaps& output, Processor& processor, Control& control);

  /// Whether drain() must come before this buffer.
  bool breaks_at(GstBuffer* buffer) const;

  /// `start` is the time to give it if it begins a run and has no timestamp.
  void push(Owned<GstBuffer> buffer, GstClockTime start, bool reverse);
  /// Ends the run, and lets out the frames still inside.
  void drain();
  /// Ends the run, and drops them.
  void flush();

  /// The next finished buffer, or null.
  Owned<GstBuffer> pull();

  /// The time at which the input of the last run ends.
  GstClockTime input_time() const { return timeline_.input_time(); }
  bool running() const { return running_; }

 private:
  Owned<GstBuffer> whole_frames(Owned<GstBuffer> buffer);
  /// Runs `frames` of `source`, or of silence if it is null.
  void feed(const Frames* source, std::size_t frames, bool gap);
  /// Runs `frames` from frame `first` of `source` into `target`, or into nothing if it is null.
  void run(const Frames* source, std::size_t first, std::size_t frames, const Frames* target);

  AudioCaps input_caps_;
  AudioCaps output_caps_;
  Processor& processor_;
  Control& control_;
  SampleConverter reader_;
  SampleConverter writer_;
  AudioBuffer input_;
  AudioBuffer output_;
  Timeline timeline_;
  std::size_t automation_period_;

  bool running_ = false;
  std::size_t lead_in_ = 0;
  std::uint64_t frames_run_ = 0;
  Owned<GstBuffer> partial_frame_;
  std::deque<Owned<GstBuffer>> finished_;
};

}  // namespace soundstage::gst
