#pragma once

#include <filesystem>
#include <string>

#include "space/hrtf_set.h"

namespace soundstage {

/// Throws DesignError with the file's name and the cause.
HrtfSet read_sofa(const std::string& path);

/// The set that libmysofa installs.
std::string default_sofa_path();

/// What a cache of designs knows a head by, so that a file which is saved again is read again.
struct SofaFile {
  /// The default one if `path` is empty. A file that is missing is reported on reading.
  static SofaFile at(const std::string& path);

  /// Throws DesignError with the file's name and the cause.
  HrtfSet read() const;

  std::string path;
  std::filesystem::file_time_type written;

  bool operator==(const SofaFile&) const = default;
};

}  // namespace soundstage
