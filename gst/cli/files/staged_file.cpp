#include "cli/files/staged_file.h"

#include <fcntl.h>
#include <glib.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "cli/failure.h"

namespace soundstage::cli {

namespace fs = std::filesystem;

StagedFile::StagedFile(std::string path, const std::string& input, bool force)
    : path_(std::move(path)), force_(force) {
  std::error_code absent;
  if (fs::equivalent(path_, input, absent))
    throw Failure(Exit::kBadUsage, in_quotes(path_) + " is the input; choose another output");
  if (fs::exists(path_, absent) && !fs::is_regular_file(path_, absent))
    fail_writing(path_, "it is not a plain file");
  require_free();
  staging_ = fs::path(path_).parent_path() / ".soundstage-XXXXXX.part";
  descriptor_ = g_mkstemp_full(staging_.data(), O_RDWR | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail_writing(path_, std::strerror(errno));
}

StagedFile::~StagedFile() {
  close(descriptor_);
  if (!staging_.empty()) unlink(staging_.c_str());
}

void StagedFile::require_free() const {
  std::error_code absent;
  if (force_ || !fs::exists(fs::symlink_status(path_, absent))) return;
  throw Failure(Exit::kBadUsage, in_quotes(path_) + " exists; --force replaces it");
}

void StagedFile::commit() {
  if (fsync(descriptor_) != 0) fail_writing(path_, std::strerror(errno));
  // A link never replaces what another process has put there meanwhile, but not every file system
  // has links.
  if (!force_ && link(staging_.c_str(), path_.c_str()) == 0) return;
  require_free();
  if (rename(staging_.c_str(), path_.c_str()) != 0) fail_writing(path_, std::strerror(errno));
  staging_.clear();
}

}  // namespace soundstage::cli
