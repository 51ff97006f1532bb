#pragma once

#include <exception>

#include "cli/media/input/frames.h"
#include "cli/media/input/media.h"

namespace soundstage::cli {

/// Whether the demuxer has one of these names, which commas separate.
bool is_format(const AVFormatContext& container, const char* names);

/// One of FFmpeg's demuxers, which can reach nothing but one link of the Media.
class Demuxer {
 public:
  /// `rewindable` has a pipe spooled.
  Demuxer(Media& media, std::uint64_t link, bool rewindable);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  AVFormatContext& container() const { return *container_; }
  std::uint64_t link() const { return link_; }

  /// Null at the end.
  Packet read();
  /// To a packet at or before that time. After a failure it is of no more use.
  bool seek(double seconds);
  /// Whether it had to pass over bytes that it could not make out.
  bool met_damage() const { return met_damage_; }
  /// Whether the last of the bytes were such.
  bool ended_in_damage() const { return ended_in_damage_; }

 private:
  void open_io();
  const AVInputFormat* find_format();
  void open(const AVInputFormat* format);
  /// Throws what went wrong while FFmpeg was calling back.
  void rethrow() const;

  static int read_bytes(void* self, std::uint8_t* into, int count);
  static std::int64_t seek_bytes(void* self, std::int64_t offset, int whence);

  Media& media_;
  std::uint64_t link_;
  std::uint64_t position_ = 0;
  std::exception_ptr failure_;
  bool wanted_another_file_ = false;
  bool met_damage_ = false;
  bool ended_in_damage_ = false;
  TagSkipper tag_skipper_;
  av::Owned<AVIOContext> io_;
  av::Owned<AVFormatContext> container_;
};

}  // namespace soundstage::cli
