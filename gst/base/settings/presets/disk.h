#pragma once

#include <string>

// Preset files as bytes on a disk. All of this throws Refusal.

namespace soundstage::gst::presets {

/// As text_from() gives it. A file that does not exist is empty.
std::string read_text(const std::string& path);

/// Replaces the file in one step, so that a crash or a full disk leaves the old one. A symbolic
/// link is followed, and permissions are kept.
void write_text(const std::string& path, const std::string& text);

/// Makes a file's folder, and keeps other threads and programs from changing presets in it.
class FolderLock {
 public:
  explicit FolderLock(const std::string& file);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  int descriptor_;
};

}  // namespace soundstage::gst::presets
