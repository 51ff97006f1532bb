#include "cli/media/output/staged_file.h"

#include <fcntl.h>
#include <glib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "cli/failure.h"
#include "cli/interrupt.h"

namespace soundstage::cli {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

}  // namespace

StagedFile::StagedFile(std::string path, const std::string& input, bool force)
    : path_(std::move(path)), force_(force) {
  std::error_code error;
  if (fs::equivalent(path_, input == "-" ? "/dev/stdin" : input, error))
    throw Failure(Exit::kBadUsage, in_quotes(path_) + " is the input; choose another output");
  if (fs::exists(path_, error) && !fs::is_regular_file(path_, error))
    fail_writing(path_, "it is not a plain file");
  if (error == std::errc::filename_too_long) fail_writing(path_, error.message());
  require_free();
  // What replaces a file is at no time open to more people than that was.
  struct stat old {};
  const bool replaces = stat(path_.c_str(), &old) == 0;
  open_nameless(replaces ? 0600 : 0666);
  if (!replaces) return;
  const bool same_group = fchown(descriptor_, old.st_uid, old.st_gid) == 0 ||
                          fchown(descriptor_, static_cast<uid_t>(-1), old.st_gid) == 0;
  mode_ = old.st_mode & (same_group ? 0777 : 0707);
}

void StagedFile::open_nameless(int mode) {
#ifdef O_TMPFILE
  descriptor_ = open(folder_of(path_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
  // It can be given a name only by way of /proc.
  if (descriptor_ >= 0 && access(staging_path().c_str(), F_OK) == 0) return;
  if (descriptor_ >= 0) close(descriptor_);
#endif
  hidden_name_ = folder_of(path_) / ".soundstage-XXXXXX.part";
  descriptor_ = g_mkstemp_full(hidden_name_.data(), O_RDWR | O_CLOEXEC, mode);
  if (descriptor_ < 0) fail_writing(path_, std::strerror(errno));
}

StagedFile::~StagedFile() {
  close(descriptor_);
  if (!hidden_name_.empty()) unlink(hidden_name_.c_str());
}

std::string StagedFile::staging_path() const {
  return hidden_name_.empty() ? "/proc/self/fd/" + std::to_string(descriptor_) : hidden_name_;
}

void StagedFile::require_free() const {
  std::error_code absent;
  if (force_ || !fs::exists(fs::symlink_status(path_, absent))) return;
  throw Failure(Exit::kBadUsage, in_quotes(path_) + " exists; --force replaces it");
}

bool StagedFile::link_as(const std::string& name) const {
  return linkat(AT_FDCWD, staging_path().c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

void StagedFile::commit() {
  if (mode_) fchmod(descriptor_, *mode_);  // not every file system has permissions
  if (fsync(descriptor_) != 0) fail_writing(path_, std::strerror(errno));
  stop_if_interrupted();
  // A link never replaces what another process has put there meanwhile, but not every file system
  // has links.
  if (link_as(path_)) return;
  require_free();
  // Only a rename replaces a file in one step, and that takes a name.
  while (hidden_name_.empty()) {
    const std::string name =
        folder_of(path_) / (".soundstage-" + std::to_string(g_random_int()) + ".part");
    if (link_as(name)) {
      hidden_name_ = name;
    } else if (errno != EEXIST) {
      fail_writing(path_, std::strerror(errno));
    }
  }
  if (rename(hidden_name_.c_str(), path_.c_str()) != 0) fail_writing(path_, std::strerror(errno));
  hidden_name_.clear();
}

}  // namespace soundstage::cli
