#pragma once

#include <gst/gst.h>

#include <memory>
#include <string>
#include <vector>

namespace soundstage::gst {

struct Unref {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstEvent* event) const { gst_event_unref(event); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GstQuery* query) const { gst_query_unref(query); }
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstTagList* tags) const { gst_tag_list_unref(tags); }
  void operator()(GError* error) const { g_error_free(error); }
  void operator()(GKeyFile* file) const { g_key_file_unref(file); }
  void operator()(gchar* text) const { g_free(text); }
  void operator()(gchar** texts) const { g_strfreev(texts); }
  template <class Object>
  void operator()(Object* object) const {
    g_object_unref(object);
  }
};

/// Holds one reference to a GStreamer or GLib object.
template <class Object>
using Owned = std::unique_ptr<Object, Unref>;

/// Takes a string that GLib allocated; null gives an empty one.
inline std::string take_string(gchar* text) {
  const Owned<gchar> owned(text);
  return text != nullptr ? text : "";
}

inline std::vector<std::string> take_strings(gchar** texts) {
  const Owned<gchar*> owned(texts);
  return {texts, texts + (texts != nullptr ? g_strv_length(texts) : 0)};
}

/// A pipeline that is stopped before it is let go.
class Pipeline {
 public:
  /// Takes a floating reference.
  explicit Pipeline(GstElement* element = gst_pipeline_new(nullptr))
      : element_(GST_ELEMENT(gst_object_ref_sink(element))) {}
  ~Pipeline() { gst_element_set_state(get(), GST_STATE_NULL); }

  GstElement* get() const { return element_.get(); }
  GstBin* bin() const { return GST_BIN(get()); }

 private:
  Owned<GstElement> element_;
};

/// Keeps a pad's streaming thread out, for as long as this lives.
class StreamLock {
 public:
  explicit StreamLock(GstPad* pad) : pad_(pad) { GST_PAD_STREAM_LOCK(pad_); }
  StreamLock(const StreamLock&) = delete;
  StreamLock& operator=(const StreamLock&) = delete;
  ~StreamLock() { GST_PAD_STREAM_UNLOCK(pad_); }

 private:
  GstPad* pad_;
};

/// A buffer's bytes, for as long as this lives.
class MappedBuffer {
 public:
  MappedBuffer(GstBuffer* buffer, GstMapFlags access)
      : buffer_(gst_buffer_map(buffer, &map_, access) ? buffer : nullptr) {}
  MappedBuffer(const MappedBuffer&) = delete;
  MappedBuffer& operator=(const MappedBuffer&) = delete;
  ~MappedBuffer() {
    if (buffer_ != nullptr) gst_buffer_unmap(buffer_, &map_);
  }

  explicit operator bool() const { return buffer_ != nullptr; }
  guint8* data() const { return map_.data; }
  std::size_t size() const { return map_.size; }

 private:
  GstMapInfo map_{};
  GstBuffer* buffer_;
};

}  // namespace soundstage::gst
