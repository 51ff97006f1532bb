#pragma once

#include <gst/audio/audio.h>
#include <gtest/gtest.h>

#include <functional>
#include <list>
#include <mutex>

#include "support/launch.h"

namespace soundstage::test {

/// What passed a pad under one set of caps.
struct Take {
  std::string caps;
  Audio audio;
};

/// A launch line with a mixer named "m", which a test changes while it plays.
class LiveMix {
 public:
  using Probe = std::function<GstPadProbeReturn(GstPad*, GstPadProbeInfo*)>;

  explicit LiveMix(const std::string& line) : pipeline_(gst_parse_launch(line.c_str(), nullptr)) {
    gst_bus_set_sync_handler(
        Owned<GstBus>(gst_element_get_bus(pipeline())).get(),
        [](GstBus*, GstMessage* message, gpointer self) {
          static_cast<LiveMix*>(self)->note(message);
          return GST_BUS_PASS;
        },
        this, nullptr);
  }

  GstElement* pipeline() const { return pipeline_.get(); }
  Owned<GstElement> part(const char* name) const {
    return Owned<GstElement>(gst_bin_get_by_name(pipeline_.bin(), name));
  }
  Owned<GstPad> pad(const char* element, const char* name) const {
    return Owned<GstPad>(gst_element_get_static_pad(part(element).get(), name));
  }
  void set(const char* property, const char* value) const {
    gst_util_set_object_arg(G_OBJECT(part("m").get()), property, value);
  }

  /// Adds a bin that ends in a sink, in the pipeline's state. Returns its pad.
  Owned<GstPad> add(const std::string& line) const {
    GstElement* bin = gst_parse_bin_from_description(line.c_str(), TRUE, nullptr);
    gst_bin_add(pipeline_.bin(), bin);
    gst_element_sync_state_with_parent(bin);
    return Owned<GstPad>(gst_element_get_static_pad(bin, "sink"));
  }

  void probe(GstPad* pad, GstPadProbeType type, Probe probe) {
    const std::lock_guard lock(mutex_);
    gst_pad_add_probe(
        pad, type,
        [](GstPad* at, GstPadProbeInfo* info, gpointer call) {
          return (*static_cast<Probe*>(call))(at, info);
        },
        &probes_.emplace_back(std::move(probe)), nullptr);
  }

  /// Acts on the mixer's thread, while its buffer of that number is about to leave.
  void at_buffer(int number, const std::function<void()>& act) {
    probe(pad("m", "src").get(), GST_PAD_PROBE_TYPE_BUFFER,
          [=, seen = 0](GstPad*, GstPadProbeInfo*) mutable {
            if (seen++ == number) act();
            return GST_PAD_PROBE_OK;
          });
  }

  /// Keeps what passes the pad, in F32 or S16. The timestamps of all that is kept must join up.
  void record(GstPad* pad) {
    probe(pad, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad* at, GstPadProbeInfo* info) {
      keep(Owned<GstCaps>(gst_pad_get_current_caps(at)).get(), GST_PAD_PROBE_INFO_BUFFER(info));
      return GST_PAD_PROBE_OK;
    });
  }

  /// Plays to the end, and returns what was recorded.
  std::vector<Take> play() {
    EXPECT_EQ(play_to_end(pipeline()), "");
    const std::lock_guard lock(mutex_);
    return takes_;
  }

  std::size_t frames_recorded() const {
    const std::lock_guard lock(mutex_);
    return frames_;
  }

  /// The texts of the errors and warnings so far.
  std::vector<std::string> complaints() const {
    const std::lock_guard lock(mutex_);
    return complaints_;
  }

 private:
  void note(GstMessage* message) {
    const std::lock_guard lock(mutex_);
    if (std::string text = complaint_in(message); !text.empty())
      complaints_.push_back(std::move(text));
  }

  void keep(GstCaps* caps, GstBuffer* buffer) {
    const std::lock_guard lock(mutex_);
    GstAudioInfo info;
    ASSERT_TRUE(gst_audio_info_from_caps(&info, caps));
    EXPECT_NEAR(buffer->pts, time_of(frames_, info.rate), 2);
    const std::string name = gst::take_string(gst_caps_to_string(caps));
    if (takes_.empty() || takes_.back().caps != name)
      takes_.push_back({name, Audio(info.channels)});

    GstAudioBuffer mapped;
    ASSERT_TRUE(gst_audio_buffer_map(&mapped, &info, buffer, GST_MAP_READ));
    const bool planar = mapped.n_planes > 1;
    for (int c = 0; c < info.channels; ++c) {
      const void* plane = mapped.planes[planar ? c : 0];
      for (std::size_t i = 0; i < mapped.n_samples; ++i) {
        const std::size_t at = planar ? i : i * info.channels + c;
        takes_.back().audio[c].push_back(
            GST_AUDIO_INFO_IS_FLOAT(&info)
                ? static_cast<const float*>(plane)[at]
                : static_cast<float>(static_cast<const gint16*>(plane)[at]) / 32768);
      }
    }
    frames_ += mapped.n_samples;
    gst_audio_buffer_unmap(&mapped);
  }

  mutable std::mutex mutex_;
  std::list<Probe> probes_;
  std::vector<Take> takes_;
  std::size_t frames_ = 0;
  std::vector<std::string> complaints_;
  gst::Pipeline pipeline_;  // last, so that its threads stop first
};

}  // namespace soundstage::test
