#include "endurance/rig.h"

#include <gst/audio/audio.h>

#include <chrono>

namespace soundstage::test {
namespace {

/// Far longer than any step takes, even under a sanitizer: past it, the pipeline is stuck.
constexpr std::chrono::seconds kPatience{120};

GstAudioInfo format_of(const GstCaps* caps) {
  GstAudioInfo info;
  gst_audio_info_from_caps(&info, caps);
  return info;
}

/// Fills interleaved F32 or S16 from a loop of noise in which neighbouring samples are related,
/// and so neighbouring channels too.
void fill(GstBuffer* buffer, const GstAudioInfo& info) {
  static const Wave loop = pink_noise(1, 1 << 16)[0];
  const gst::MappedBuffer bytes(buffer, GST_MAP_WRITE);
  const std::uint64_t first = GST_CLOCK_TIME_TO_FRAMES(buffer->pts, info.rate) * info.channels;
  const std::size_t samples = bytes.size() / GST_AUDIO_INFO_BPS(&info);
  for (std::size_t done = 0; done < samples;) {
    const std::size_t from = (first + done) % loop.size();
    const std::size_t count = std::min(samples - done, loop.size() - from);
    if (GST_AUDIO_INFO_IS_FLOAT(&info)) {
      std::copy_n(&loop[from], count, reinterpret_cast<float*>(bytes.data()) + done);
    } else {
      std::transform(&loop[from], &loop[from] + count,
                     reinterpret_cast<gint16*>(bytes.data()) + done,
                     [](float sample) { return static_cast<gint16>(sample * 32768); });
    }
    done += count;
  }
  GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_GAP);
}

bool is_fresh_start(GstPadProbeInfo* info) {
  const GstEventType type = GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info));
  return type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START;
}

}  // namespace

Rig::Rig(const std::string& element, const std::string& input, const std::string& downstream,
         int buffers, int buffer_frames)
    : pipeline_(gst_parse_launch(
          ("audiotestsrc wave=silence num-buffers=" + std::to_string(buffers) +
           " samplesperbuffer=" + std::to_string(buffer_frames) +
           " ! capsfilter name=input caps-change-mode=delayed ! " + element + " name=element ! " +
           downstream + " ! fakesink name=sink enable-last-sample=false")
              .c_str(),
          nullptr)) {
  element_.reset(gst_bin_get_by_name(pipeline_.bin(), "element"));
  set_input(input);
  const auto watch = [this](const char* name, const char* pad_name, GstPadProbeCallback callback) {
    const Owned<GstElement> part(gst_bin_get_by_name(pipeline_.bin(), name));
    gst_pad_add_probe(Owned<GstPad>(gst_element_get_static_pad(part.get(), pad_name)).get(),
                      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER |
                                                   GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
                                                   GST_PAD_PROBE_TYPE_EVENT_FLUSH),
                      callback, this, nullptr);
  };
  watch("input", "src", [](GstPad* pad, GstPadProbeInfo* info, gpointer rig) {
    return static_cast<Rig*>(rig)->on_input(pad, info);
  });
  watch("sink", "sink", [](GstPad* pad, GstPadProbeInfo* info, gpointer rig) {
    return static_cast<Rig*>(rig)->on_output(pad, info);
  });
  gst_bus_set_sync_handler(
      Owned<GstBus>(gst_element_get_bus(pipeline())).get(),
      [](GstBus*, GstMessage* message, gpointer rig) {
        static_cast<Rig*>(rig)->on_message(Owned<GstMessage>(message).get());
        return GST_BUS_DROP;
      },
      this, nullptr);
}

Rig::Rig(const FilterCase& element, int buffers, int buffer_frames)
    : Rig(element.launch, raw_caps(element.input),
          "audio/x-raw,format=F32LE," + channel_fields(element.output), buffers, buffer_frames) {}

void Rig::listen(Listener listener) {
  const std::lock_guard lock(mutex_);
  listener_ = std::move(listener);
}

void Rig::set_state(GstState state) const {
  gst_element_set_state(pipeline(), state);
  EXPECT_EQ(gst_element_get_state(pipeline(), nullptr, nullptr, kPatience.count() * GST_SECOND),
            GST_STATE_CHANGE_SUCCESS)
      << complaints();
}

void Rig::set_input(const std::string& caps) const {
  const Owned<GstElement> filter(gst_bin_get_by_name(pipeline_.bin(), "input"));
  gst_util_set_object_arg(G_OBJECT(filter.get()), "caps", caps.c_str());
}

bool Rig::seek(double rate, GstClockTime start, GstClockTime stop) const {
  return gst_element_seek(pipeline(), rate, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                          static_cast<gint64>(start), GST_SEEK_TYPE_SET, static_cast<gint64>(stop));
}

void Rig::leave_out(int buffers) {
  const std::lock_guard lock(mutex_);
  gaps_ = buffers;
}

bool Rig::wait_for(int buffers) {
  std::unique_lock lock(mutex_);
  const std::uint64_t goal = buffers_made_ + buffers;
  const bool moved =
      progress_.wait_for(lock, kPatience, [&] { return ended_ || buffers_made_ >= goal; });
  EXPECT_TRUE(moved) << "the pipeline is stuck";
  return moved && !ended_;
}

Audio Rig::finish() {
  gst_element_set_state(pipeline(), GST_STATE_PLAYING);
  while (wait_for(1000)) {
  }
  const std::lock_guard lock(mutex_);
  return heard_;
}

Rig::Count Rig::count() const {
  const std::lock_guard lock(mutex_);
  return count_;
}

std::string Rig::complaints() const {
  const std::lock_guard lock(mutex_);
  return complaints_;
}

GstPadProbeReturn Rig::on_input(GstPad* pad, GstPadProbeInfo* info) {
  std::unique_lock lock(mutex_);
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) == 0) {
    if (is_fresh_start(info)) count_.frames_in = 0;
    return GST_PAD_PROBE_OK;
  }
  ++buffers_made_;
  progress_.notify_all();
  GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
  if (gaps_ > 0) {
    --gaps_;
    lock.unlock();
    gst_pad_push_event(pad, gst_event_new_gap(buffer->pts, buffer->duration));
    return GST_PAD_PROBE_DROP;
  }
  // A source pad is shut down, and loses its caps, without waiting for the buffer on its way.
  const Owned<GstCaps> caps(gst_pad_get_current_caps(pad));
  if (!caps) return GST_PAD_PROBE_DROP;
  const GstAudioInfo format = format_of(caps.get());
  info->data = buffer = gst_buffer_make_writable(buffer);
  fill(buffer, format);
  count_.frames_in += gst_buffer_get_size(buffer) / format.bpf;
  return GST_PAD_PROBE_OK;
}

GstPadProbeReturn Rig::on_output(GstPad* pad, GstPadProbeInfo* info) {
  const std::lock_guard lock(mutex_);
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) == 0) {
    if (is_fresh_start(info)) {
      count_.frames_out = 0;
      heard_.clear();
      ended_ = false;
    }
    ended_ |= GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) == GST_EVENT_EOS;
    if (ended_) progress_.notify_all();
    return GST_PAD_PROBE_OK;
  }
  GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
  const GstAudioInfo format = format_of(Owned<GstCaps>(gst_pad_get_current_caps(pad)).get());
  if (listener_) {
    listener_(buffer, count_.frames_out);
  } else {
    append(heard_, to_audio(buffer, format.channels));
  }
  count_.frames_out += gst_buffer_get_size(buffer) / format.bpf;
  return GST_PAD_PROBE_OK;
}

void Rig::on_message(GstMessage* message) {
  const std::string text = complaint_in(message);
  if (text.empty()) return;
  const std::lock_guard lock(mutex_);
  complaints_ += text + "\n";
  ended_ |= GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR;
  progress_.notify_all();
}

}  // namespace soundstage::test
