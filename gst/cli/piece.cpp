#include "cli/piece.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <span>

#include "cli/job.h"
#include "core/control_clock.h"
#include "core/units.h"

namespace soundstage::cli {
namespace {

/// Fifteen times the slowest average in any effect.
constexpr double kLeadInSeconds = 30;

/// A multiple of every transform's hop, which is a power of two or three or five times one, and of
/// the effects' control periods.
std::uint64_t grid_frames(int rate) {
  const std::size_t hops = 15 * std::bit_ceil(frames_in(0.085, rate));
  return std::lcm(hops,
                  std::lcm(ControlClock(rate, 0.001).period(), ControlClock(rate, 0.002).period()));
}

/// Cuts the probe's buffer, which starts at frame `position`, down to its part from `first` to
/// `end`. Moves the position past it, and returns the frames that are left.
std::uint64_t keep_between(GstPad* pad, GstPadProbeInfo* info, std::uint64_t& position,
                           std::uint64_t first, std::uint64_t end) {
  const gst::AudioCaps caps =
      gst::AudioCaps::read(gst::Owned<GstCaps>(gst_pad_get_current_caps(pad)).get());
  GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
  const std::uint64_t start = position;
  position += caps.frames_in(buffer);
  const std::uint64_t from = std::clamp(first, start, position);
  const std::uint64_t kept = std::clamp(end, from, position) - from;
  if (kept == 0 || kept == position - start) return kept;

  const GstClockTime time = GST_BUFFER_PTS(buffer);
  buffer =
      gst_audio_buffer_truncate(buffer, static_cast<gint>(caps.frame_bytes()), from - start, kept);
  if (GST_CLOCK_TIME_IS_VALID(time))
    GST_BUFFER_PTS(buffer) = time + GST_FRAMES_TO_CLOCK_TIME(from - start, caps.rate());
  GST_BUFFER_DURATION(buffer) = GST_FRAMES_TO_CLOCK_TIME(kept, caps.rate());
  GST_PAD_PROBE_INFO_DATA(info) = buffer;
  return kept;
}

}  // namespace

Piece::Piece(const Arguments& arguments, int rate)
    : rate_(rate),
      first_(soundstage::frames_in(arguments.start_seconds, rate)),
      end_(arguments.duration_seconds
               ? soundstage::frames_in(arguments.start_seconds + *arguments.duration_seconds, rate)
               : UINT64_MAX),
      feed_from_(
          (first_ - std::min<std::uint64_t>(first_, soundstage::frames_in(kLeadInSeconds, rate))) /
          grid_frames(rate) * grid_frames(rate)),
      output_position_(feed_from_) {}

std::optional<double> Piece::seconds_wanted(GstClockTime duration) const {
  const std::uint64_t end =
      std::min(end_, GST_CLOCK_TIME_IS_VALID(duration) ? GST_CLOCK_TIME_TO_FRAMES(duration, rate_)
                                                       : UINT64_MAX);
  if (end == UINT64_MAX || end <= first_) return std::nullopt;
  return static_cast<double>(end - first_) / rate_;
}

void Piece::attach(GstElement* filter) {
  GstPad* input = GST_PAD(filter->sinkpads->data);
  GstPad* output = GST_PAD(filter->srcpads->data);
  add_probe(input, GST_PAD_PROBE_TYPE_BUFFER,
            [=, this](GstPadProbeInfo* info) { return on_input(input, info); });
  add_probe(output, GST_PAD_PROBE_TYPE_BUFFER,
            [=, this](GstPadProbeInfo* info) { return on_output(filter, output, info); });
  gst_pad_set_offset(output, -static_cast<gint64>(GST_FRAMES_TO_CLOCK_TIME(first_, rate_)));
}

GstPadProbeReturn Piece::on_input(GstPad* pad, GstPadProbeInfo* info) {
  if (output_position_ < end_) {
    return keep_between(pad, info, frames_in_, feed_from_, UINT64_MAX) > 0 ? GST_PAD_PROBE_OK
                                                                           : GST_PAD_PROBE_DROP;
  }
  ended_ = true;
  gst_pad_send_event(pad, gst_event_new_eos());
  gst_buffer_unref(GST_PAD_PROBE_INFO_BUFFER(info));
  GST_PAD_PROBE_INFO_FLOW_RETURN(info) = GST_FLOW_EOS;
  return GST_PAD_PROBE_HANDLED;
}

GstPadProbeReturn Piece::on_output(GstElement* filter, GstPad* pad, GstPadProbeInfo* info) {
  const std::uint64_t kept = keep_between(pad, info, output_position_, first_, end_);
  guint64 limited = 0;
  g_object_get(filter, "limited-frames", &limited, nullptr);
  if (kept == 0) {
    if (frames_kept_ == 0) limited_before_ = limited;
    return GST_PAD_PROBE_DROP;
  }
  frames_kept_ += kept;
  limited_frames_ = std::min<std::uint64_t>(limited - limited_before_, frames_kept_);

  // Read as integers, magnitudes keep their order, and the compiler can make vectors of the loop.
  const gst::MappedBuffer bytes(GST_PAD_PROBE_INFO_BUFFER(info), GST_MAP_READ);
  auto largest = std::bit_cast<std::int32_t>(peak_);
  for (const float sample :
       std::span(reinterpret_cast<const float*>(bytes.data()), bytes.size() / sizeof(float))) {
    largest = std::max(largest, std::bit_cast<std::int32_t>(sample) & INT32_MAX);
  }
  peak_ = std::bit_cast<float>(largest);
  return GST_PAD_PROBE_OK;
}

}  // namespace soundstage::cli
