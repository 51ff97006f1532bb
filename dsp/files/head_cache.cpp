#include "files/head_cache.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "design/validation.h"
#include "files/plain_file.h"
#include "files/sofa.h"

// The copy is the set's numbers as they lie in memory, and then a seal: a hash of them, of the
// SOFA file and of this library's version.

namespace soundstage {
namespace {

namespace fs = std::filesystem;

/// Of the SOFA file, and of the copy.
constexpr std::size_t kMostBytes = std::size_t{16} << 20;

/// Empty unless the cache folder, or the one that it would be made in, is this user's own. So
/// `sudo` leaves nothing of root's in a home.
fs::path cache_folder() {
  const auto variable = [](const char* name) {
    const char* const value = std::getenv(name);
    return fs::path(value != nullptr ? value : "");
  };
  fs::path folder = variable("XDG_CACHE_HOME");
  if (!folder.is_absolute()) folder = variable("HOME") / ".cache";
  struct stat status {};
  const bool found =
      stat(folder.c_str(), &status) == 0 || stat(folder.parent_path().c_str(), &status) == 0;
  return folder.is_absolute() && found && status.st_uid == geteuid() ? folder : fs::path();
}

/// Empty if it cannot be read, or is too large.
std::string bytes_in(const std::string& path) try {
  const std::uintmax_t size = plain_file_size(path, "");
  return size <= kMostBytes ? read_bytes(path, size) : "";
} catch (const DesignError&) {
  return "";
}

std::string seal_of(std::string_view numbers, std::string_view original) {
  const std::hash<std::string_view> hash;
  const std::size_t seal = hash(numbers) ^ hash(original) ^ hash(SOUNDSTAGE_VERSION);
  return {reinterpret_cast<const char*>(&seal), sizeof seal};
}

/// Gives the memory of each part in turn to `pass`, which reads it or writes it.
void each_part(HrtfSet& set, const std::function<void(char*, std::size_t)>& pass) {
  const auto one = [&](auto& part) { pass(reinterpret_cast<char*>(&part), sizeof part); };
  const auto size_of = [&](auto& parts) {
    std::size_t size = parts.size();
    one(size);
    parts.resize(size);
  };
  one(set.rate);
  one(set.is_room);
  size_of(set.measurements);
  for (auto& [direction, ears, home] : set.measurements) {
    one(direction);
    one(home);
    for (auto& [response, delay_frames] : ears) {
      one(delay_frames);
      size_of(response);
      pass(reinterpret_cast<char*>(response.data()), std::span(response).size_bytes());
    }
  }
}

std::optional<HrtfSet> unpacked(std::string_view copy, std::string_view original) {
  std::string_view numbers = copy.substr(0, copy.size() - sizeof(std::size_t));
  if (copy.substr(numbers.size()) != seal_of(numbers, original)) return std::nullopt;
  HrtfSet set;
  each_part(set,
            [&](char* part, std::size_t size) { numbers.remove_prefix(numbers.copy(part, size)); });
  return set;
}

std::string packed(HrtfSet& set, std::string_view original) {
  std::string copy;
  each_part(set, [&](const char* part, std::size_t size) { copy.append(part, size); });
  copy += seal_of(copy, original);
  return copy;
}

/// Whole or not at all, since other processes may be reading.
void save(std::string_view copy, const fs::path& path) {
  // To write past this limit would end the process.
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  if (copy.size() > std::min<rlim_t>(limit.rlim_cur, kMostBytes)) return;
  for (const fs::path& folder : {path.parent_path().parent_path(), path.parent_path()})
    mkdir(folder.c_str(), S_IRWXU);
  std::string draft = path.string() + ".XXXXXX";
  const int file = mkostemp(draft.data(), O_CLOEXEC);
  if (file < 0) return;
  const bool written = write(file, copy.data(), copy.size()) == std::ssize(copy);
  if (close(file) != 0 || !written || rename(draft.c_str(), path.c_str()) != 0)
    unlink(draft.c_str());
}

}  // namespace

HrtfSet read_sofa_cached(const std::string& path) {
  const fs::path folder = cache_folder();
  const std::string original = bytes_in(path);
  if (folder.empty() || original.empty()) return read_sofa(path);
  const fs::path copy = folder / "soundstage" / "default-head";
  if (std::optional<HrtfSet> set = unpacked(bytes_in(copy), original)) return *std::move(set);
  HrtfSet set = read_sofa(path);
  save(packed(set, original), copy);
  return set;
}

}  // namespace soundstage
