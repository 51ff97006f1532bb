#pragma once

#include <gst/gst.h>

#include <atomic>
#include <cstdint>
#include <optional>

#include "base/audio_caps.h"
#include "cli/arguments.h"

namespace soundstage::cli {

/// Lets only the asked-for stretch of audio out of a filter, and counts it.
///
/// The filter is fed from well before the start, so that it has settled, and from a frame on which
/// its internal grids fall as they would in a whole render. Frames are counted from the start of
/// the file, since seeks are not exact in every format.
class Piece {
 public:
  Piece(const Arguments& arguments, int rate);

  /// Must outlive the job. `filter` puts out F32.
  void attach(GstElement* filter);

  std::uint64_t frames_in() const { return frames_in_; }
  std::uint64_t frames_out() const { return frames_kept_; }
  double seconds_out() const { return static_cast<double>(frames_kept_) / rate_; }
  /// Out of a file that long.
  std::optional<double> seconds_wanted(GstClockTime duration) const;
  bool read_to_the_end() const { return !ended_; }
  float peak() const { return peak_; }
  std::uint64_t limited_frames() const { return limited_frames_; }

 private:
  GstPadProbeReturn on_input(GstPad* pad, GstPadProbeInfo* info);
  GstPadProbeReturn on_output(GstElement* filter, GstPad* pad, GstPadProbeInfo* info);

  int rate_;
  std::uint64_t first_;
  std::uint64_t end_;
  std::uint64_t feed_from_;
  std::uint64_t frames_in_ = 0;
  std::uint64_t output_position_;
  std::atomic<std::uint64_t> frames_kept_ = 0;
  bool ended_ = false;
  float peak_ = 0;
  std::uint64_t limited_before_ = 0;
  std::uint64_t limited_frames_ = 0;
};

}  // namespace soundstage::cli
