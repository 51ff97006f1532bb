#include "base/stream/sample_io.h"

#include <soundstage/interleave.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <stdexcept>

namespace soundstage::gst {
namespace {

/// Rounds to `depth` bits at the top of 32, as GStreamer's packers expect.
void quantise(const float* from, gint32* to, std::size_t samples, int depth) {
  // Adding this leaves the nearest integer in the low bits, with no call and no branch.
  constexpr double kRounder = 0x1.8p52;
  const double full_scale = std::ldexp(1.0, depth - 1);
  for (std::size_t i = 0; i < samples; ++i) {
    const double held = std::min(std::max(from[i] * full_scale, -full_scale), full_scale - 1);
    const auto rounded = static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(held + kRounder));
    to[i] = static_cast<gint32>(rounded << (32 - depth));
  }
}

}  // namespace

Frames::Frames(GstBuffer* buffer, const AudioCaps& caps, GstMapFlags access)
    : bytes_(buffer, access),
      meta_(caps.planar() ? gst_buffer_get_audio_meta(buffer) : nullptr),
      count_(meta_ != nullptr ? meta_->samples : bytes_.size() / caps.frame_bytes()),
      step_(caps.planar() ? caps.frame_bytes() / caps.channels() : caps.frame_bytes()) {
  if (!bytes_) throw std::runtime_error("a buffer's memory cannot be mapped");
  if (meta_ == nullptr) return;
  const auto fits = [this](gsize offset) { return offset + count_ * step_ <= bytes_.size(); };
  if (meta_->offsets == nullptr || meta_->info.channels != caps.info.channels ||
      !std::all_of(meta_->offsets, meta_->offsets + caps.channels(), fits)) {
    throw std::runtime_error("a planar buffer's audio meta does not match its caps or its size");
  }
}

guint8* Frames::at(std::size_t plane, std::size_t frame) const {
  const std::size_t start = meta_ != nullptr ? meta_->offsets[plane] : plane * count_ * step_;
  return bytes_.data() + start + frame * step_;
}

SampleConverter::SampleConverter(const AudioCaps& caps, std::size_t block_frames)
    : caps_(caps), format_(caps.info.finfo), interleaved_(block_frames * caps.channels()) {
  if (GST_AUDIO_FORMAT_INFO_IS_INTEGER(format_)) {
    integers_.resize(interleaved_.size());
  } else if (format_->format != GST_AUDIO_FORMAT_F32) {
    doubles_.resize(interleaved_.size());
  }
}

bool SampleConverter::is_native_float(const guint8* samples) const {
  return format_->format == GST_AUDIO_FORMAT_F32 &&
         reinterpret_cast<std::uintptr_t>(samples) % alignof(float) == 0;
}

void SampleConverter::read(const Frames& from, std::size_t first, Output to) {
  if (caps_.planar()) {
    for (std::size_t c = 0; c < to.channels(); ++c) decode(from.at(c, first), to[c], to.frames());
  } else if (const guint8* frames = from.at(0, first); is_native_float(frames)) {
    deinterleave(reinterpret_cast<const float*>(frames), to);
  } else {
    decode(frames, interleaved_.data(), to.frames() * to.channels());
    deinterleave(interleaved_.data(), to);
  }
}

void SampleConverter::write(Input from, const Frames& to, std::size_t first) {
  if (caps_.planar()) {
    for (std::size_t c = 0; c < from.channels(); ++c) {
      encode(from[c], to.at(c, first), from.frames());
    }
  } else if (guint8* frames = to.at(0, first); is_native_float(frames)) {
    interleave(from, reinterpret_cast<float*>(frames));
  } else {
    interleave(from, interleaved_.data());
    encode(interleaved_.data(), frames, from.frames() * from.channels());
  }
}

void SampleConverter::decode(const guint8* from, float* to, std::size_t samples) {
  // Without this flag GStreamer stretches integers to the ends of the 32-bit range.
  constexpr GstAudioPackFlags kShiftOnly = GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE;
  const auto count = static_cast<gint>(samples);
  if (!integers_.empty()) {
    format_->unpack_func(format_, kShiftOnly, integers_.data(), from, count);
    std::transform(integers_.begin(), integers_.begin() + count, to,
                   [](gint32 sample) { return static_cast<float>(sample) * 0x1p-31F; });
  } else if (!doubles_.empty()) {
    format_->unpack_func(format_, kShiftOnly, doubles_.data(), from, count);
    std::transform(doubles_.begin(), doubles_.begin() + count, to,
                   [](double sample) { return static_cast<float>(sample); });
  } else {
    std::memcpy(to, from, samples * sizeof(float));
  }
}

void SampleConverter::encode(const float* from, guint8* to, std::size_t samples) {
  const auto count = static_cast<gint>(samples);
  if (!integers_.empty()) {
    quantise(from, integers_.data(), samples, format_->depth);
    format_->pack_func(format_, GST_AUDIO_PACK_FLAG_NONE, integers_.data(), to, count);
  } else if (!doubles_.empty()) {
    std::copy_n(from, samples, doubles_.begin());
    format_->pack_func(format_, GST_AUDIO_PACK_FLAG_NONE, doubles_.data(), to, count);
  } else {
    std::memcpy(to, from, samples * sizeof(float));
  }
}

Owned<GstBuffer> SampleConverter::allocate(std::size_t frames) {
  Owned<GstBuffer> buffer = recycler_.take(frames * caps_.frame_bytes());
  if (caps_.planar()) {
    GstAudioInfo info = caps_.info;
    if (caps_.layout.mask() != 0 && caps_.channels() > 1 &&
        gst_audio_channel_positions_from_mask(info.channels, caps_.layout.mask(), info.position)) {
      info.flags = GST_AUDIO_FLAG_NONE;
    }
    gst_buffer_add_audio_meta(buffer.get(), &info, frames, nullptr);
  }
  return buffer;
}

}  // namespace soundstage::gst
