#pragma once

#include <string>

namespace soundstage::cli {

/// An output that appears whole or not at all: it is written under a hidden name beside its place,
/// and removed unless it is committed.
class StagedFile {
 public:
  /// Throws Failure if the path exists without `force`, is `input`, or cannot be written.
  StagedFile(std::string path, const std::string& input, bool force);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  const std::string& staging_path() const { return staging_; }
  /// Puts it on the disk and in its place. Throws Failure.
  void commit();

 private:
  void require_free() const;

  std::string path_;
  bool force_;
  std::string staging_;
  int descriptor_ = -1;
};

}  // namespace soundstage::cli
