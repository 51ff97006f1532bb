#include "base/stream/stream.h"

#include <algorithm>
#include <utility>

#include <soundstage/smoothstep.h>

namespace soundstage::gst {
namespace {

constexpr std::size_t kBlockFrames = 512;
constexpr int kStepsPerSecond = 250;
constexpr int kEdgeMs = 5;

void reverse_in_time(Output audio) {
  for (std::size_t c = 0; c < audio.channels(); ++c) {
    std::reverse(audio[c], audio[c] + audio.frames());
  }
}

float ease(std::size_t frames, std::size_t length) {
  const double along = static_cast<double>(std::min(frames, length)) / static_cast<double>(length);
  return static_cast<float>(smoothstep(along));
}

bool is_silent(GstBuffer* buffer) {
  const MappedBuffer bytes(buffer, GST_MAP_READ);
  return std::all_of(bytes.data(), bytes.data() + bytes.size(), [](guint8 b) { return b == 0; });
}

/// Plays what a finished cross-fade still holds.
class Release final : public Processor {
 public:
  explicit Release(Crossfade& fade) : fade_(fade) {}
  void process(Input /*in*/, Output out) noexcept override { fade_.release(out); }
  std::size_t latency() const noexcept override { return 0; }
  void reset() noexcept override {}

 private:
  Crossfade& fade_;
};

}  // namespace

Stream::Stream(const AudioCaps& input, const AudioCaps& output, Processor& processor,
               Control& control)
    : input_caps_(input),
      output_caps_(output),
      processor_(&processor),
      control_(control),
      reader_(input, kBlockFrames),
      writer_(output, kBlockFrames),
      input_(input.channels(), kBlockFrames),
      output_(output.channels(), kBlockFrames),
      timeline_(input.rate(), input.layout == output.layout),
      step_frames_(input.rate() / kStepsPerSecond),
      edge_frames_(input.rate() * kEdgeMs / 1000) {}

bool Stream::breaks_at(GstBuffer* buffer) const {
  return running_ && !timeline_.continues_with(buffer, input_caps_.frames_in(buffer));
}

/// A source of plain bytes cuts its buffers anywhere, so the odd bytes wait for the rest.
Owned<GstBuffer> Stream::whole_frames(Owned<GstBuffer> buffer) {
  if (input_caps_.planar()) return buffer;
  if (partial_frame_) buffer.reset(gst_buffer_append(partial_frame_.release(), buffer.release()));
  const gsize size = gst_buffer_get_size(buffer.get());
  if (const gsize odd = size % input_caps_.frame_bytes(); odd != 0) {
    partial_frame_.reset(
        gst_buffer_copy_region(buffer.get(), GST_BUFFER_COPY_MEMORY, size - odd, odd));
  }
  return buffer;
}

void Stream::push(Owned<GstBuffer> buffer, GstClockTime start, bool reverse) {
  buffer = whole_frames(std::move(buffer));
  if (gst_buffer_get_size(buffer.get()) == 0) return;
  const std::size_t frames = input_caps_.frames_in(buffer.get());
  if (frames == 0) return;
  fresh_ = !running_ && (fresh_ || reverse != timeline_.reverse());
  if (!running_) timeline_.restart(start, reverse);
  timeline_.arrive(buffer.get(), frames);
  buffer_ = std::move(buffer);
  taken_ = 0;
}

void Stream::advance() {
  if (!running_) {
    if (!control_.apply_settings(timeline_.output_time(0))) return;
    if (std::exchange(fresh_, false)) {
      processor_->reset();
      fading_in_ = 0;
    }
    lead_in_ = processor_->latency();
    frames_run_ = 0;
    running_ = true;
  }
  Owned<GstBuffer> buffer = std::move(buffer_);
  const Frames source(buffer.get(), input_caps_, GST_MAP_READ);
  const bool gap = GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_GAP);
  taken_ += feed(&source, taken_, source.count() - taken_, gap);
  if (taken_ < source.count()) buffer_ = std::move(buffer);
}

void Stream::drain(bool broken) {
  if (running_) {
    fading_out_ = broken ? processor_->latency() - lead_in_ : 0;
    fade_out_frames_ = std::min(fading_out_, edge_frames_);
    feed(nullptr, 0, processor_->latency(), false);
    fading_in_ = broken ? edge_frames_ : 0;
  }
  running_ = false;
  partial_frame_.reset();
}

void Stream::flush() {
  fresh_ = true;
  running_ = false;
  partial_frame_.reset();
  finished_.clear();
}

void Stream::set_input(const AudioCaps& input) {
  if (input.frame_bytes() != input_caps_.frame_bytes()) partial_frame_.reset();
  input_caps_ = input;
  reader_ = SampleConverter(input, kBlockFrames);
  input_ = AudioBuffer(input.channels(), kBlockFrames);
  timeline_.set_same_channels(input.layout == output_caps_.layout);
}

void Stream::set_output(const AudioCaps& output) {
  output_caps_ = output;
  writer_ = SampleConverter(output, kBlockFrames);
  output_ = AudioBuffer(output.channels(), kBlockFrames);
  timeline_.set_same_channels(input_caps_.layout == output.layout);
}

void Stream::begin(std::unique_ptr<Crossfade> fade) {
  processor_ = fade.get();
  lead_in_ += fade->lead_in();
  fades_.push_back(std::move(fade));
}

void Stream::fade_to(Processor& next, const AudioCaps& output, const CrossfadeSettings& settings,
                     bool caps_at_once) {
  next_ = &next;
  next_caps_ = output;
  after_fold_.reset();
  const Feed from{*processor_, output_caps_.layout};
  caps_at_once |= !running_;
  if (!caps_at_once && needs_fold_over(from.output, output.layout)) {
    after_fold_ = settings;
    return begin(make_fold_over(from, output.layout, output.rate(), settings));
  }
  if (caps_at_once || output.channels() >= output_caps_.channels()) set_output(output);
  begin(make_crossfade(from, {next, output.layout},
                       {output.rate(), input_caps_.layout, output_caps_.layout}, settings));
}

void Stream::fade_to(Processor& next, const AudioCaps& input, const CrossfadeSettings& settings,
                     const Layout& before, const Layout& after) {
  next_ = &next;
  next_caps_ = output_caps_;
  set_input(input);
  const Layout& output = output_caps_.layout;
  begin(make_crossfade({*processor_, output, before}, {next, output}, {input.rate(), after, output},
                       settings));
}

bool Stream::finish_fade() {
  if (!fading() || in_mid_fade()) return false;
  if (after_fold_ && running_) {
    fade_to(*next_, AudioCaps(next_caps_), CrossfadeSettings(*after_fold_), /*caps_at_once=*/true);
    return true;
  }
  after_fold_.reset();
  set_output(next_caps_);
  if (running_) {
    Release release(*fades_.back());
    processor_ = &release;
    feed(nullptr, 0, fades_.back()->held(), false);
  }
  processor_ = std::exchange(next_, nullptr);
  fades_.clear();
  return true;
}

GstClockTime Stream::latency() const {
  return gst_util_uint64_scale_int_ceil(processor_->latency(), GST_SECOND, input_caps_.rate());
}

void Stream::fade_edges(Output out) {
  for (std::size_t i = 0; i < out.frames() && fading_in_ + fading_out_ != 0; ++i) {
    float gain = 1;
    if (fading_in_ != 0) gain *= ease(edge_frames_ - fading_in_--, edge_frames_);
    if (fading_out_ != 0) gain *= ease(--fading_out_, fade_out_frames_);
    for (std::size_t c = 0; c < out.channels(); ++c) out[c][i] *= gain;
  }
}

void Stream::pass_events() {
  while (Owned<GstEvent> event = timeline_.next_event()) {
    control_.reach(event.get());
    finished_.emplace_back(std::move(event));
  }
}

std::size_t Stream::feed(const Frames* source, std::size_t first, std::size_t frames, bool gap) {
  std::size_t done = run(source, first, std::min(frames, lead_in_), nullptr);
  lead_in_ -= done;
  bool halted = lead_in_ != 0;
  for (pass_events(); done < frames && !halted; pass_events()) {
    const std::size_t wanted = timeline_.next_length(frames - done);
    Owned<GstBuffer> buffer = writer_.allocate(wanted);
    std::size_t length = 0;
    {
      const Frames target(buffer.get(), output_caps_, GST_MAP_WRITE);
      length = run(source, first + done, wanted, &target);
    }
    if (length == 0) break;
    halted = length < wanted;
    if (halted) {
      buffer.reset(gst_audio_buffer_truncate(buffer.release(), output_caps_.info.bpf,
                                             timeline_.reverse() ? wanted - length : 0, length));
    }
    timeline_.leave(buffer.get(), length);
    if (gap && is_silent(buffer.get())) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_GAP);
    finished_.emplace_back(std::move(buffer));
    done += length;
  }
  return done;
}

// Buffers played in reverse come last first, with their frames in the usual order. Turned round,
// they make one unbroken signal, which is processed like any other and turned back.
std::size_t Stream::run(const Frames* source, std::size_t first, std::size_t frames,
                        const Frames* target) {
  const bool reverse = timeline_.reverse();
  const bool stepped = control_.stepped();
  for (std::size_t done = 0; done < frames;) {
    std::size_t length = std::min(frames - done, kBlockFrames);
    const std::size_t phase = frames_run_ % step_frames_;
    if (stepped) length = std::min(length, step_frames_ - phase);
    if (stepped ? phase == 0 : done == 0) {
      const GstClockTime now = timeline_.output_time(target != nullptr ? done : 0);
      if (!control_.apply_settings(now) && source != nullptr) return done;
    }
    const auto place = [&](const Frames& buffer, std::size_t from_start) {
      return reverse ? buffer.count() - from_start - length : from_start;
    };

    const Output in = input_.view(length);
    const Output out = output_.view(length);
    if (source != nullptr) {
      reader_.read(*source, place(*source, first + done), in);
    } else {
      input_.clear();
    }
    if (reverse) reverse_in_time(in);
    if (stepped && source != nullptr) control_.hear(in);
    processor_->process(in, out);
    if (target != nullptr) fade_edges(out);
    if (reverse) reverse_in_time(out);
    if (target != nullptr) writer_.write(out, *target, place(*target, done));
    done += length;
    frames_run_ += length;
  }
  return frames;
}

}  // namespace soundstage::gst
