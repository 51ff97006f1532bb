#pragma once

#include <optional>
#include <string>

namespace soundstage::cli {

/// An output that appears whole or not at all. It has no name until it is committed, so that even
/// SIGKILL leaves nothing. Where the file system cannot do that, it has a hidden name beside its
/// place, and is removed unless it is committed.
class StagedFile {
 public:
  /// Throws Failure if the path exists without `force`, is `input`, or cannot be written.
  StagedFile(std::string path, const std::string& input, bool force);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  /// Open for reading and writing.
  int descriptor() const { return descriptor_; }
  /// By which this process can open it again.
  std::string staging_path() const;
  /// Puts it on the disk and in its place. Throws Failure.
  void commit();

 private:
  void open_nameless(int mode);
  void require_free() const;
  bool link_as(const std::string& name) const;

  std::string path_;
  bool force_;
  std::optional<unsigned> mode_;  ///< Of the file that it replaces.
  std::string hidden_name_;       ///< Empty while it has none.
  int descriptor_ = -1;
};

}  // namespace soundstage::cli
