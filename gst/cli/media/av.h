#pragma once

// FFmpeg's libraries, with an owner for each of their handles.

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavcodec/bsf.h>
#include <libavformat/avformat.h>
#include <libswresample/swresample.h>
}

#include <array>
#include <memory>
#include <new>
#include <span>
#include <string>
#include <string_view>

namespace soundstage::cli::av {

struct Free {
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(AVFrame* frame) const { av_frame_free(&frame); }
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVCodecParameters* parameters) const { avcodec_parameters_free(&parameters); }
  void operator()(AVBSFContext* filter) const { av_bsf_free(&filter); }
  void operator()(AVCodecParserContext* parser) const { av_parser_close(parser); }
  void operator()(SwrContext* resampler) const { swr_free(&resampler); }
  /// It has none of FFmpeg's own I/O to close: the command opens every file itself.
  void operator()(AVFormatContext* container) const {
    container->iformat != nullptr ? avformat_close_input(&container)
                                  : avformat_free_context(container);
  }
  void operator()(AVIOContext* io) const {
    av_freep(&io->buffer);
    avio_context_free(&io);
  }
};

template <class Handle>
using Owned = std::unique_ptr<Handle, Free>;

inline std::string error_text(int code) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  av_strerror(code, text.data(), text.size());
  return text.data();
}

/// For the calls that fail only for want of memory.
inline void require_memory(int result) {
  if (result < 0) throw std::bad_alloc();
}

inline std::span<AVStream* const> streams_of(const AVFormatContext& container) {
  return {container.streams, container.nb_streams};
}

inline bool is_cover(const AVStream& stream) {
  return (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0;
}

inline std::string_view bytes_of(const AVPacket& packet) {
  return {reinterpret_cast<const char*>(packet.data), static_cast<std::size_t>(packet.size)};
}

}  // namespace soundstage::cli::av

namespace soundstage::cli {

using Packet = av::Owned<AVPacket>;

}  // namespace soundstage::cli
