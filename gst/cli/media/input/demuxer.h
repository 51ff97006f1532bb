#pragma once

#include <exception>

#include "cli/media/input/frames.h"
#include "cli/media/input/log_capture.h"
#include "cli/media/input/media.h"

namespace soundstage::cli {

/// Whether the demuxer has one of these names, which commas separate.
bool is_format(const AVFormatContext& container, const char* names);

/// Whether it is a stream that states no length, and so may have been stopped at any byte.
bool is_capture(const AVFormatContext& container);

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
  /// Well past the start, and no further than about the middle.
  void seek_middle();
  /// Whether it had to pass over bytes that it could not make out.
  bool met_damage() const { return met_damage_; }
  /// Whether the last of the bytes were such.
  bool ended_in_damage() const { return ended_in_damage_; }
  /// Whether the file is shorter than its header, its index or the packets so far say. It reads a
  /// pipe to its end.
  bool is_cut_short() const;
  /// Whether is_cut_short() can tell. If not, only the last frame shows a cut.
  bool knows_its_end() const;

 private:
  void open_io();
  const AVInputFormat* find_format();
  void open(const AVInputFormat* format);
  /// Listens while it lasts.
  LogCapture listen();
  void note_damage();
  /// Returns whether it is one to pass on.
  bool accept(AVPacket& packet);
  std::size_t bytes_passed_over(const AVPacket& packet);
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
  bool cut_ = false;
  // What its format is, which is asked for each packet:
  bool bare_ = false;
  bool sized_ = false;
  std::int64_t next_byte_ = INT64_MAX;
  Sieve sieve_;
  av::Owned<AVIOContext> io_;
  av::Owned<AVFormatContext> container_;
};

}  // namespace soundstage::cli
