#pragma once

#include <gst/gst.h>

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/settings/presets/preset_file.h"

namespace soundstage::gst::presets {

/// All of an element's presets, as they are on disk now. The first file that has a name counts: the
/// user's, the application's, those on GST_PRESET_PATH, the system's, and the one compiled in.
class Library {
 public:
  explicit Library(GObject* element);

  /// Has this stand for the user's file, which could be read.
  void replace_users_file(PresetFile file) { files_.front() = std::move(file); }

  /// Why files were left out.
  const std::vector<std::string>& complaints() const { return complaints_; }

  std::set<std::string> names() const;
  /// The name as a file spells it, if one differs only in letter case.
  std::string spelling_of(const std::string& name) const;
  /// Throws Refusal.
  void load(const std::string& name) const;
  std::optional<std::string> meta(const std::string& name, const std::string& tag) const;

 private:
  std::vector<PresetFile> files_;
  std::vector<std::string> complaints_;
};

/// The path of the file that presets are saved in.
std::string users_file(GObject* element);

/// Reads the user's file, changes it and writes it back. If any step throws Refusal, the file stays
/// as it was.
void edit_users_file(GObject* element, const std::function<void(PresetFile&)>& change);

}  // namespace soundstage::gst::presets
