#include "base/stream/timeline.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <string_view>

namespace soundstage::gst {
namespace {

/// Between tracks and segments, a smaller jump is taken for rounding. Audio sinks draw the line at
/// the same place.
constexpr GstClockTime kLargestSlip = 40 * GST_MSECOND;
/// Within a stream they wait this long before they believe one, and so does this. The timestamps
/// are followed all the same, so a sink makes of them what it would without the element.
constexpr GstClockTime kPatience = GST_SECOND;

/// A lone jump beyond this starts an output buffer. Less, or one after another, is jitter.
/// It is less than the shortest packet that can be lost.
constexpr GstClockTime kLargestJitter = 2 * GST_MSECOND;

constexpr guint kCarriedFlags =
    GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_RESYNC | GST_BUFFER_FLAG_MARKER;

void copy_meta(GstMeta* meta, GstBuffer* from, GstBuffer* to) {
  GstMetaTransformCopy whole{FALSE, 0, static_cast<gsize>(-1)};
  meta->info->transform_func(to, meta, from, g_quark_from_static_string("gst-copy"), &whole);
}

}  // namespace

void Timeline::restart(GstClockTime start, bool reverse) {
  reverse_ = reverse;
  frames_in_ = frames_out_ = 0;
  input_anchor_ = output_anchor_ = {0, start};
  clipping_ = Clipping::kNone;
  new_stream_ = new_segment_ = false;
  on_time_ = true;
  marks_.clear();
  events_.clear();
}

GstClockTime Timeline::time_at(const Anchor& anchor, std::uint64_t frame) const {
  const GstClockTime since =
      gst_util_uint64_scale_int_round(frame - anchor.frame, GST_SECOND, rate_);
  return reverse_ ? anchor.time - std::min(since, anchor.time) : anchor.time + since;
}

GstClockTime Timeline::leading_edge(GstBuffer* input, std::size_t frames) const {
  return GST_BUFFER_PTS(input) +
         (reverse_ ? gst_util_uint64_scale_int_round(frames, GST_SECOND, rate_) : 0);
}

GstClockTime Timeline::slip(GstBuffer* input, std::size_t frames) const {
  if (!GST_BUFFER_PTS_IS_VALID(input)) return 0;
  return std::abs(GST_CLOCK_DIFF(input_time(), leading_edge(input, frames)));
}

bool Timeline::continues_with(GstBuffer* input, std::size_t frames) const {
  if (new_segment_ && !GST_BUFFER_PTS_IS_VALID(input)) return false;
  // The first buffer of a track is flagged though the audio joins up, and so is every chunk that a
  // demuxer steps back to in reverse.
  const GstClockTime slipped = slip(input, frames);
  if (new_stream_ || new_segment_ || reverse_) return slipped <= kLargestSlip;
  if (!GST_BUFFER_IS_DISCONT(input)) return slipped < kPatience;
  return GST_BUFFER_PTS_IS_VALID(input) && slipped <= kLargestJitter;
}

bool Timeline::carry_over(const GstSegment& from, const GstSegment& to) {
  if (from.format != GST_FORMAT_TIME || to.format != GST_FORMAT_TIME || (to.rate < 0) != reverse_)
    return false;
  const GstClockTime end = std::clamp<GstClockTime>(input_time(), from.start, from.stop);
  const GstClockTime running_time = gst_segment_to_running_time(&from, GST_FORMAT_TIME, end);
  if (!GST_CLOCK_TIME_IS_VALID(running_time)) return false;
  guint64 time = 0;
  const int sign =
      gst_segment_position_from_running_time_full(&to, GST_FORMAT_TIME, running_time, &time);
  if (sign == 0 || (sign < 0 && time > kLargestSlip)) return false;
  input_anchor_ = {frames_in_, sign > 0 ? time : 0};
  new_segment_ = true;
  return true;
}

Timeline::Mark& Timeline::mark_at(std::uint64_t frame, bool starts_buffer) {
  if (marks_.empty() || marks_.back().anchor.frame != frame) {
    marks_.emplace_back().anchor.frame = frame;
  }
  marks_.back().anchor.time = time_at(input_anchor_, frame);
  marks_.back().starts_buffer |= starts_buffer;
  return marks_.back();
}

void Timeline::arrive(GstBuffer* input, std::size_t frames) {
  const GstClockTime slipped = slip(input, frames);
  const bool late_or_early = slipped > static_cast<GstClockTime>(GST_SECOND / 2 / rate_);
  if (late_or_early || new_segment_ || (frames_in_ == 0 && slipped > 0)) {
    input_anchor_ = {frames_in_, leading_edge(input, frames)};
    mark_at(frames_in_, new_segment_ || slipped > (on_time_ ? kLargestJitter : kLargestSlip));
  }
  on_time_ = !late_or_early;
  new_stream_ = new_segment_ = false;
  if (const guint flags = GST_BUFFER_FLAGS(input) & kCarriedFlags) {
    mark_at(frames_in_).flags |= flags;
  }
  if (gpointer state = nullptr; gst_buffer_iterate_meta(input, &state) != nullptr) {
    if (Owned<GstBuffer> metas = metas_to_carry(input))
      mark_at(frames_in_).metas = std::move(metas);
    mark_clipping(input, frames);
  }
  frames_in_ += frames;
}

void Timeline::arrive(Owned<GstEvent> event) {
  new_stream_ |= GST_EVENT_TYPE(event.get()) == GST_EVENT_STREAM_START;
  events_.push_back({frames_in_, std::move(event)});
}

Owned<GstEvent> Timeline::next_event() {
  if (events_.empty() || events_.front().frame > frames_out_) return nullptr;
  Owned<GstEvent> event = std::move(events_.front().event);
  events_.pop_front();
  return event;
}

void Timeline::mark_clipping(GstBuffer* input, std::size_t frames) {
  const GstAudioClippingMeta* meta = gst_buffer_get_audio_clipping_meta(input);
  if (meta == nullptr) return;
  const auto in_frames = [&](guint64 amount) {
    return meta->format == GST_FORMAT_TIME ? GST_CLOCK_TIME_TO_FRAMES(amount, rate_) : amount;
  };
  const guint64 first = std::min<guint64>(in_frames(reverse_ ? meta->end : meta->start), frames);
  const guint64 last =
      std::min<guint64>(in_frames(reverse_ ? meta->start : meta->end), frames - first);
  const auto clip = [this](std::uint64_t from, std::uint64_t count, bool start) {
    if (count == 0) return;
    mark_at(from).clipping = start ? Clipping::kStart : Clipping::kEnd;
    mark_at(from + count).clipping = Clipping::kNone;
  };
  clip(frames_in_, first, !reverse_);
  clip(frames_in_ + frames - last, last, reverse_);
}

Owned<GstBuffer> Timeline::metas_to_carry(GstBuffer* input) const {
  Owned<GstBuffer> carrier;
  gpointer state = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta(input, &state)) {
    const GType api = meta->info->api;
    bool holds = meta->info->transform_func != nullptr && api != GST_AUDIO_META_API_TYPE &&
                 api != GST_AUDIO_CLIPPING_META_API_TYPE;
    for (const gchar* const* tag = gst_meta_api_type_get_tags(api); tag && *tag; ++tag) {
      const std::string_view name = *tag;
      holds &= name == GST_META_TAG_AUDIO_STR || name == GST_META_TAG_AUDIO_RATE_STR ||
               (name == GST_META_TAG_AUDIO_CHANNELS_STR && same_channels_);
    }
    if (!holds) continue;
    if (!carrier) carrier.reset(gst_buffer_new());
    copy_meta(meta, input, carrier.get());
  }
  return carrier;
}

std::size_t Timeline::next_length(std::size_t available) const {
  if (!events_.empty())
    available = std::min<std::uint64_t>(available, events_.front().frame - frames_out_);
  for (const Mark& mark : marks_) {
    if (mark.starts_buffer && mark.anchor.frame > frames_out_) {
      return std::min<std::uint64_t>(available, mark.anchor.frame - frames_out_);
    }
  }
  return available;
}

GstClockTime Timeline::output_time(std::size_t ahead) const {
  const bool at_mark = !marks_.empty() && marks_.front().anchor.frame == frames_out_;
  return time_at(at_mark ? marks_.front().anchor : output_anchor_, frames_out_ + ahead);
}

void Timeline::leave(GstBuffer* output, std::size_t frames) {
  const GstClockTime from = output_time(0);
  const GstClockTime to = output_time(frames);
  GST_BUFFER_PTS(output) = std::min(from, to);
  GST_BUFFER_DURATION(output) = std::max(from, to) - std::min(from, to);
  GST_BUFFER_OFFSET(output) = GST_CLOCK_TIME_TO_FRAMES(GST_BUFFER_PTS(output), rate_);
  GST_BUFFER_OFFSET_END(output) = GST_BUFFER_OFFSET(output) + frames;

  if (!marks_.empty() && marks_.front().anchor.frame == frames_out_) {
    const Mark mark = std::move(marks_.front());
    marks_.pop_front();
    output_anchor_ = mark.anchor;
    clipping_ = mark.clipping;
    GST_BUFFER_FLAGS(output) |= mark.flags;
    gpointer state = nullptr;
    while (GstMeta* meta =
               mark.metas ? gst_buffer_iterate_meta(mark.metas.get(), &state) : nullptr) {
      copy_meta(meta, mark.metas.get(), output);
    }
  }
  if (clipping_ != Clipping::kNone) {
    const std::size_t start = clipping_ == Clipping::kStart ? frames : 0;
    gst_buffer_add_audio_clipping_meta(output, GST_FORMAT_DEFAULT, start, frames - start);
  }
  frames_out_ += frames;
  for (; !marks_.empty() && marks_.front().anchor.frame < frames_out_; marks_.pop_front())
    output_anchor_ = marks_.front().anchor;
}

}  // namespace soundstage::gst
