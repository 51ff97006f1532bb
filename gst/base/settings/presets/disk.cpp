#include "base/settings/presets/disk.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "base/handles.h"
#include "base/settings/presets/refusal.h"

namespace soundstage::gst::presets {
namespace {

namespace fs = std::filesystem;

/// Room for thousands of presets.
constexpr std::size_t kMostBytes = std::size_t{4} << 20;

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  throw Refusal(path + ": " + cause);
}

std::string take_message(GError* error) {
  return Owned<GError>(error)->message;
}

/// Looks before it opens, as opening a FIFO would block.
std::string read_bytes(const std::string& path) {
  std::error_code failure;
  const fs::file_status status = fs::status(path, failure);
  if (status.type() == fs::file_type::not_found) return "";
  if (failure) refuse(path, failure.message());
  if (!fs::is_regular_file(status)) refuse(path, "this is a folder, pipe or device, not a file");
  if (fs::file_size(path, failure) > kMostBytes) refuse(path, "the file is larger than 4 MB");

  gchar* bytes = nullptr;
  gsize size = 0;
  GError* error = nullptr;
  if (!g_file_get_contents(path.c_str(), &bytes, &size, &error)) refuse(path, take_message(error));
  return {Owned<gchar>(bytes).get(), size};
}

}  // namespace

std::string read_text(const std::string& path) {
  std::optional<std::string> text = text_from(read_bytes(path));
  if (!text) refuse(path, kNotText);
  return std::move(*text);
}

void write_text(const std::string& path, const std::string& text) {
  if (text.size() > kMostBytes) refuse(path, "the file would be larger than 4 MB");
  std::error_code failure;
  const fs::path target = fs::weakly_canonical(path, failure);
  if (failure) refuse(path, failure.message());
  const fs::file_status old = fs::status(target, failure);
  if (fs::exists(old) && access(target.c_str(), W_OK) != 0) refuse(path, g_strerror(errno));

  GError* error = nullptr;
  if (!g_file_set_contents(target.c_str(), text.data(), std::ssize(text), &error))
    refuse(path, take_message(error));
  if (fs::exists(old)) fs::permissions(target, old.permissions(), failure);
}

FolderLock::FolderLock(const std::string& file) {
  const fs::path folder = fs::path(file).parent_path();
  if (g_mkdir_with_parents(folder.c_str(), 0755) != 0) refuse(folder, g_strerror(errno));
  descriptor_ = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) refuse(folder, g_strerror(errno));
  // Where the file system has no locks, saving still works.
  while (flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) continue;
}

FolderLock::~FolderLock() {
  close(descriptor_);
}

}  // namespace soundstage::gst::presets
