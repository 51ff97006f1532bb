#include "cli/media/output/byte_sink.h"

#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstring>
#include <filesystem>

#include "cli/failure.h"
#include "cli/interrupt.h"
#include "cli/media/output/packets.h"

namespace soundstage::cli {
namespace {

constexpr int kBufferBytes = 1 << 18;

#if LIBAVFORMAT_VERSION_MAJOR < 61
using WrittenBytes = std::uint8_t*;
#else
using WrittenBytes = const std::uint8_t*;
#endif

bool is_plain_file(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

/// Returns 0 or an errno.
int write_standard_output(std::string_view bytes) {
  // A pipe that is ready takes this much without blocking, so a reader that has stopped cannot
  // keep the command from seeing a signal.
  const std::size_t most = is_plain_file(STDOUT_FILENO) ? bytes.size() : PIPE_BUF;
  while (!bytes.empty()) {
    if (!wait_until_ready(STDOUT_FILENO, POLLOUT)) return EINTR;
    const ssize_t count = write(STDOUT_FILENO, bytes.data(), std::min(most, bytes.size()));
    if (count < 0 && errno != EINTR && errno != EAGAIN) return errno;
    if (count > 0) bytes.remove_prefix(count);
  }
  return 0;
}

}  // namespace

ByteSink::ByteSink(const OutputOptions& options, const std::string& input, bool can_stream)
    : name_(options.path) {
  if (name_ != "-") {
    descriptor_ = file_.emplace(name_, input, options.force).descriptor();
    return;
  }
  if (isatty(STDOUT_FILENO) != 0)
    throw Failure(Exit::kBadUsage,
                  "the standard output is a terminal; redirect it, or name a file");
  const bool plain = is_plain_file(STDOUT_FILENO);
  std::error_code absent;
  if (plain &&
      std::filesystem::equivalent("/dev/stdout", input == "-" ? "/dev/stdin" : input, absent))
    throw Failure(Exit::kBadUsage, "the standard output is the input; choose another output");
  if (can_stream) {
    can_seek_ = plain && lseek(STDOUT_FILENO, 0, SEEK_CUR) == 0 &&
                (fcntl(STDOUT_FILENO, F_GETFL) & O_APPEND) == 0;
  } else {
    open_spool();
  }
}

void ByteSink::open_spool() {
  const std::string folder = g_get_tmp_dir();
  descriptor_ = spool_.emplace(open_nameless(folder)).get();
  if (descriptor_ < 0) fail("no spool can be made in " + folder + ": " + std::strerror(errno));
}

void ByteSink::fail(const std::string& cause) const {
  stop_if_interrupted();
  if (file_) fail_writing(name_, cause);
  throw Failure(Exit::kFailedWrite, "cannot write the standard output: " + cause);
}

int ByteSink::put(std::uint64_t offset, std::string_view bytes) {
  size_ = std::max(size_, offset + bytes.size());
  if (!can_seek_) return write_standard_output(bytes);
  while (!bytes.empty()) {
    const ssize_t count =
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno != EINTR) return errno;
    if (count < 0) continue;
    bytes.remove_prefix(count);
    offset += count;
  }
  return 0;
}

void ByteSink::write(std::uint64_t offset, std::string_view bytes) {
  if (const int error = put(offset, bytes)) fail(std::strerror(error));
}

std::string ByteSink::bytes(std::uint64_t offset, std::size_t size) const {
  std::string found(std::min<std::uint64_t>(size, size_ - std::min(size_, offset)), '\0');
  for (std::size_t done = 0; done < found.size();) {
    const ssize_t count =
        pread(descriptor_, &found[done], found.size() - done, static_cast<off_t>(offset + done));
    if (count <= 0) fail(std::strerror(count < 0 ? errno : EIO));
    done += count;
  }
  return found;
}

void ByteSink::move_on(std::uint64_t first, std::uint64_t end, std::uint64_t distance) {
  while (end > first) {
    stop_if_interrupted();
    const std::size_t count = std::min<std::uint64_t>(kBufferBytes, end - first);
    end -= count;
    write(end + distance, bytes(end, count));
  }
}

AVIOContext* ByteSink::io() {
  if (io_) return io_.get();
  const auto write_on = [](void* opaque, WrittenBytes bytes, int count) {
    auto& self = *static_cast<ByteSink*>(opaque);
    if (self.io_error_ == 0) {
      self.io_error_ = self.put(self.io_position_, {reinterpret_cast<const char*>(bytes),
                                                    static_cast<std::size_t>(count)});
    }
    self.io_position_ += count;
    return self.io_error_ != 0 ? AVERROR(self.io_error_) : count;
  };
  const auto seek = [](void* opaque, std::int64_t offset, int whence) -> std::int64_t {
    auto& self = *static_cast<ByteSink*>(opaque);
    if (whence == AVSEEK_SIZE) return static_cast<std::int64_t>(self.size_);
    if (whence != SEEK_SET) return AVERROR(EINVAL);
    self.io_position_ = offset;
    return offset;
  };
  auto* buffer = static_cast<std::uint8_t*>(av_malloc(kBufferBytes));
  if (buffer == nullptr) throw std::bad_alloc();
  io_ = allocated(avio_alloc_context(buffer, kBufferBytes, 1, this, nullptr, write_on,
                                     can_seek_ ? +seek : nullptr));
  return io_.get();
}

void ByteSink::check(int result) const {
  if (io_error_ != 0) fail(std::strerror(io_error_));
  if (result < 0) fail(av::error_text(result));
}

void ByteSink::send_spool() const {
  for (std::uint64_t at = 0; at < size_; at += kBufferBytes) {
    const std::string part = bytes(at, kBufferBytes);
    if (const int error = write_standard_output(part)) fail(std::strerror(error));
  }
}

void ByteSink::commit() {
  if (file_) {
    file_->commit();
  } else if (spool_) {
    send_spool();
  } else if (can_seek_) {
    // Whatever shares the descriptor carries on behind the file.
    lseek(descriptor_, static_cast<off_t>(size_), SEEK_SET);
  }
}

}  // namespace soundstage::cli
