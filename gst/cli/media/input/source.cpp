#include "cli/media/input/source.h"

#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "cli/failure.h"
#include "cli/interrupt.h"

namespace soundstage::cli {
namespace {

/// How far back a streamed pipe can still be read.
constexpr std::size_t kWindowBytes = 1 << 20;
/// A pipe whose header is longer than this is spooled.
constexpr std::size_t kLongestHead = 16 << 20;

int open_for_reading(const std::string& path) {
  // /dev/stdin cannot be opened anew if it is a socket, or another user's pipe.
  if (path == "-" || path == "/dev/stdin") return fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3);
  // Blocking, it would wait for a FIFO's writer.
  return open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

}  // namespace

Source::Source(std::string path) : path_(std::move(path)), descriptor_(open_for_reading(path_)) {
  struct stat status {};
  if (descriptor_.get() < 0 || fstat(descriptor_.get(), &status) != 0) fail(std::strerror(errno));
  seekable_ = S_ISREG(status.st_mode);
  is_pipe_ = S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode);
  if (!seekable_ && !is_pipe_) fail("it is not a plain file or a pipe");
  if (seekable_) {
    base_ = std::clamp<off_t>(lseek(descriptor_.get(), 0, SEEK_CUR), 0, status.st_size);
    size_ = status.st_size - base_;
  }
  if (bytes(0, 1).empty()) fail("it is empty");
}

void Source::fail(const std::string& cause) const {
  fail_reading(path_, cause);
}

bool Source::pull() {
  std::array<char, 1 << 16> fresh;
  while (!size_) {
    if (!wait_until_ready(descriptor_.get(), POLLIN)) stop_if_interrupted();
    const ssize_t count = ::read(descriptor_.get(), fresh.data(), fresh.size());
    if (count < 0 && errno != EINTR && errno != EAGAIN) fail(std::strerror(errno));
    if (count == 0) size_ = window_start_ + window_.size();
    if (count <= 0) continue;
    if (streaming_ && window_.size() > 4 * kWindowBytes) {
      window_start_ += window_.size() - kWindowBytes;
      window_.erase(0, window_.size() - kWindowBytes);
    }
    window_.append(fresh.data(), count);
    return true;
  }
  return false;
}

void Source::spool() {
  if (seekable_) return;
  const std::string folder = g_get_tmp_dir();
  const auto give_up = [&] {
    throw Failure(Exit::kFailedWrite, "cannot keep " + in_quotes(path_) + " in " +
                                          in_quotes(folder) + ": " + std::strerror(errno));
  };
  Descriptor file(open_nameless(folder));
  if (file.get() < 0) give_up();
  do {
    for (std::string_view rest = window_; !rest.empty();) {
      const ssize_t count = write(file.get(), rest.data(), rest.size());
      if (count < 0 && errno != EINTR) give_up();
      rest.remove_prefix(std::max<ssize_t>(count, 0));
    }
    window_start_ += window_.size();
    window_.clear();
  } while (pull());
  window_.shrink_to_fit();
  descriptor_.swap(file);
  seekable_ = true;
}

std::size_t Source::read(std::uint64_t at, std::span<char> into) {
  stop_if_interrupted();
  if (!streaming_ && at >= kLongestHead) spool();
  if (!seekable_) {
    while (at >= window_start_ + window_.size()) {
      if (!pull()) return 0;
    }
    if (at < window_start_) fail("it has to be read out of order, which a pipe cannot be");
    return window_.copy(into.data(), into.size(), at - window_start_);
  }
  const std::uint64_t left = size_.value_or(0) - std::min(size_.value_or(0), at);
  while (left > 0) {
    const ssize_t count = pread(descriptor_.get(), into.data(), std::min(into.size(), left),
                                static_cast<off_t>(base_ + at));
    if (count > 0) return count;
    if (count == 0) fail("it was truncated while it was being read");
    if (errno != EINTR) fail(std::strerror(errno));
  }
  return 0;
}

std::string Source::bytes(std::uint64_t at, std::size_t count) {
  std::string found(count, '\0');
  std::size_t filled = 0;
  while (filled < count) {
    const std::size_t more = read(at + filled, std::span(found).subspan(filled));
    if (more == 0) break;
    filled += more;
  }
  found.resize(filled);
  return found;
}

std::uint64_t Source::number(std::uint64_t at, std::size_t count, std::endian order) {
  return number_in(bytes(at, count), 0, count, order);
}

}  // namespace soundstage::cli
