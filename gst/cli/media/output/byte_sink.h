#pragma once

#include <unistd.h>

#include <cstdint>
#include <optional>
#include <string_view>

#include "cli/media/av.h"
#include "cli/media/descriptor.h"
#include "cli/media/output/output_options.h"
#include "cli/media/output/staged_file.h"

namespace soundstage::cli {

/// Where the bytes go: a staged file, the standard output, or a spool that is sent there once it is
/// finished. Every method may throw Failure.
class ByteSink {
 public:
  ByteSink(const OutputOptions& options, const std::string& input, bool can_stream);
  ByteSink(const ByteSink&) = delete;
  ByteSink& operator=(const ByteSink&) = delete;

  bool can_seek() const { return can_seek_; }
  /// Whether it is this process's own until commit(), and can be read back.
  bool is_staged() const { return file_ || spool_; }
  std::uint64_t size() const { return size_; }

  /// Where it cannot seek, `offset` is size().
  void write(std::uint64_t offset, std::string_view bytes);
  /// As much of it as there is.
  std::string bytes(std::uint64_t offset, std::size_t size) const;
  /// Of one that is staged: moves what lies from `first` to `end` on by that distance.
  void move_on(std::uint64_t first, std::uint64_t end, std::uint64_t distance);

  /// For a muxer.
  AVIOContext* io();
  /// Throws if a write through io() has failed, or else if `result` is an error of FFmpeg's.
  void check(int result) const;
  [[noreturn]] void fail(const std::string& cause) const;

  void commit();

 private:
  void open_spool();
  /// Returns 0 or an errno.
  int put(std::uint64_t offset, std::string_view bytes);
  void send_spool() const;

  std::string name_;
  std::optional<StagedFile> file_;
  std::optional<Descriptor> spool_;
  int descriptor_ = STDOUT_FILENO;
  bool can_seek_ = true;
  std::uint64_t size_ = 0;

  av::Owned<AVIOContext> io_;
  std::uint64_t io_position_ = 0;
  int io_error_ = 0;
};

}  // namespace soundstage::cli
