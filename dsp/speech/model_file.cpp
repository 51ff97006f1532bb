#include "speech/model_file.h"

#include <dlfcn.h>

#include <algorithm>
#include <filesystem>
#include <tuple>

#include "design/design_cache.h"
#include "design/validation.h"
#include "files/plain_file.h"
#include "speech/model_places.h"

namespace soundstage::dialogue {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFileName = "dialogue.model";
/// As from subprojects/gst-soundstage/gst/cli to the top of the build folder.
constexpr int kMostLevels = 4;

/// The library, plugin or program that holds this code. Empty if that cannot be found out.
fs::path own_file() {
  Dl_info info{};
  const bool named = dladdr(kFileName, &info) != 0 && info.dli_fname != nullptr;
  // A program is named as it was called, which need not be a path.
  const bool shared =
      named && fs::path(info.dli_fname).filename().string().find(".so") != std::string::npos;
  std::error_code error;
  return fs::canonical(shared ? info.dli_fname : "/proc/self/exe", error);
}

/// The top of the build folder or of the prefix may be any of these, wherever it was moved.
std::vector<fs::path> folders_above(fs::path path) {
  std::vector<fs::path> folders;
  for (int level = 0; level <= kMostLevels && path.has_relative_path(); ++level) {
    path = path.parent_path();
    folders.push_back(path);
  }
  return folders;
}

}  // namespace

std::string installed_model() {
  static const fs::path own = own_file();
  std::vector<fs::path> folders;
  // With the prefix /usr/local the plugin lies outside it, so a staged one looks from the stage's
  // top.
  const fs::path in_stage = fs::path(kConfiguredFolder).relative_path();
  for (const fs::path& top : folders_above(own)) {
    folders.insert(folders.end(), {top / kFolderInBuild, top / kFolderInPrefix, top / in_stage});
  }
  folders.emplace_back(kConfiguredFolder);
  for (const fs::path& folder : folders) {
    std::error_code error;
    if (fs::exists(folder / kFileName, error)) return folder / kFileName;
  }
  refuse((folders.back() / kFileName).string(), ": is missing, and there is none in ",
         kFolderInPrefix, " above ", own.string(), "; install it, or set model to its path");
}

std::shared_ptr<const Model> load_model(const std::string& wanted) {
  const std::string path = wanted.empty() ? installed_model() : wanted;
  const std::uintmax_t size = plain_file_size(path, ", not a dialogue model");
  if (size > Model::kMostBytes) {
    refuse(path, ": is larger than ", Model::kMostBytes >> 20,
           " MB, so it is not a dialogue model");
  }
  std::error_code error;
  const auto require_success = [&] {
    if (error) refuse(path, ": cannot be read: ", error.message());
  };
  const fs::file_time_type written = fs::last_write_time(path, error);
  require_success();
  const fs::path real = fs::canonical(path, error);
  require_success();

  static DesignCache<std::tuple<fs::path, std::uintmax_t, fs::file_time_type>, Model> cache;
  return cache.get({real, size, written},
                   [&] { return parse_model(read_bytes(path, size), path); });
}

}  // namespace soundstage::dialogue
