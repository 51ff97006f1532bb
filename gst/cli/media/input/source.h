#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "cli/media/bytes.h"
#include "cli/media/descriptor.h"

namespace soundstage::cli {

/// The bytes of the input, which is the only file that reading opens. A pipe can be read at any
/// place too, until stream() is called, and from then on only near its front.
class Source {
 public:
  /// "-" is the standard input.
  explicit Source(std::string path);

  const std::string& path() const { return path_; }
  /// Whether it came as one.
  bool is_pipe() const { return is_pipe_; }
  bool is_seekable() const { return seekable_; }
  /// A pipe's is unknown until its end has been read.
  std::optional<std::uint64_t> size() const { return size_; }

  /// Moves all of a pipe into a temporary file that has no name.
  void spool();
  void stream() { streaming_ = true; }

  /// At least one byte, except at the end.
  std::size_t read(std::uint64_t at, std::span<char> into);
  /// Fewer only at the end.
  std::string bytes(std::uint64_t at, std::size_t count);
  std::uint64_t number(std::uint64_t at, std::size_t count, std::endian order = std::endian::big);

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  /// Adds what the pipe has to the window. Returns false at its end.
  bool pull();

  std::string path_;
  Descriptor descriptor_;
  bool is_pipe_ = false;
  bool seekable_ = false;
  bool streaming_ = false;
  std::uint64_t base_ = 0;  ///< Where a file stood that was handed over open.
  std::optional<std::uint64_t> size_;
  std::string window_;  ///< The latest bytes of a pipe.
  std::uint64_t window_start_ = 0;
};

}  // namespace soundstage::cli
