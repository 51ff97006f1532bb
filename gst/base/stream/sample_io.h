#pragma once

#include <gst/audio/audio.h>
#include <soundstage/audio_buffer.h>

#include <cstddef>
#include <vector>

#include "base/handles.h"
#include "base/stream/audio_caps.h"
#include "base/stream/buffer_recycler.h"

namespace soundstage::gst {

/// A mapped buffer, addressed by frame whether it is interleaved or planar.
class Frames {
 public:
  /// Throws std::runtime_error if the buffer cannot be mapped or is smaller than its audio meta
  /// says.
  Frames(GstBuffer* buffer, const AudioCaps& caps, GstMapFlags access);

  std::size_t count() const { return count_; }
  /// The start of a frame; `plane` is 0 for interleaved audio.
  guint8* at(std::size_t plane, std::size_t frame) const;

 private:
  MappedBuffer bytes_;
  const GstAudioMeta* meta_;
  std::size_t count_;
  std::size_t step_;
};

/// Converts between one sample format and planar float. Integers are rounded, not dithered, so that
/// what passes through unchanged comes back bit for bit.
class SampleConverter {
 public:
  /// For blocks of at most `block_frames`.
  SampleConverter(const AudioCaps& caps, std::size_t block_frames);

  void read(const Frames& from, std::size_t first, Output to);
  void write(Input from, const Frames& to, std::size_t first);

  /// An unfilled buffer, with the meta that planar audio needs.
  Owned<GstBuffer> allocate(std::size_t frames);

 private:
  void decode(const guint8* from, float* to, std::size_t samples);
  void encode(const float* from, guint8* to, std::size_t samples);
  bool is_native_float(const guint8* samples) const;

  AudioCaps caps_;
  const GstAudioFormatInfo* format_;
  std::vector<float> interleaved_;
  std::vector<gint32> integers_;
  std::vector<double> doubles_;
  BufferRecycler recycler_;
};

}  // namespace soundstage::gst
