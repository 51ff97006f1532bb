#pragma once

#include <algorithm>
#include <functional>
#include <new>

#include "cli/media/av.h"

namespace soundstage::cli {

using TakePacket = std::function<void(Packet)>;

inline constexpr AVRational kMicroseconds{1, AV_TIME_BASE};

/// Owns what FFmpeg has just allocated.
template <class Handle>
av::Owned<Handle> allocated(Handle* handle) {
  if (handle == nullptr) throw std::bad_alloc();
  return av::Owned<Handle>(handle);
}

inline av::Owned<AVCodecParameters> copy_of(const AVCodecParameters& parameters) {
  auto copy = allocated(avcodec_parameters_alloc());
  av::require_memory(avcodec_parameters_copy(copy.get(), &parameters));
  return copy;
}

inline av::Owned<AVCodecParameters> parameters_of(const AVCodecContext& codec) {
  auto parameters = allocated(avcodec_parameters_alloc());
  av::require_memory(avcodec_parameters_from_context(parameters.get(), &codec));
  return parameters;
}

inline void set_extradata(AVCodecParameters& parameters, const std::uint8_t* bytes,
                          std::size_t size) {
  av_freep(&parameters.extradata);
  parameters.extradata =
      static_cast<std::uint8_t*>(av_mallocz(size + AV_INPUT_BUFFER_PADDING_SIZE));
  if (parameters.extradata == nullptr) throw std::bad_alloc();
  std::copy_n(bytes, size, parameters.extradata);
  parameters.extradata_size = static_cast<int>(size);
}

/// Null if `decoder` is, or if it does not take the parameters.
inline av::Owned<AVCodecContext> opened_decoder(const AVCodec* decoder,
                                                const AVCodecParameters& parameters,
                                                AVRational time_base) {
  if (decoder == nullptr) return nullptr;
  auto codec = allocated(avcodec_alloc_context3(decoder));
  av::require_memory(avcodec_parameters_to_context(codec.get(), &parameters));
  codec->pkt_timebase = time_base;
  if (avcodec_open2(codec.get(), decoder, nullptr) < 0) return nullptr;
  return codec;
}

}  // namespace soundstage::cli
