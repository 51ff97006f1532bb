#include "files/sofa.h"

#include <array>
#include <filesystem>
#include <fstream>
#include <new>
#include <string_view>

#include "design/validation.h"
#include "files/head_cache.h"
#include "files/sofa/convention.h"

namespace soundstage {
namespace {

constexpr std::uintmax_t kMostBytes = std::uintmax_t{512} << 20;

void require_readable(const std::string& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error) refuse(error.message());
  if (!std::filesystem::is_regular_file(status)) refuse("it is not a plain file");
  if (std::filesystem::file_size(path, error) > kMostBytes) refuse("it is larger than 512 MB");
  std::ifstream file(path, std::ios::binary);
  if (!file) refuse("it cannot be opened for reading");
  std::array<char, 8> signature{};
  if (!file.read(signature.data(), signature.size())) refuse("it is empty or truncated");
  if (std::string_view(signature.data(), 3) == "CDF")
    refuse("it is netCDF-3, where SOFA needs netCDF-4");
}

/// libhdf5 is heavy, so it is loaded only where libmysofa fails. It then has the last word, since
/// what looks like a fault of the file may be one of libmysofa's reading.
HrtfSet read_with_either([[maybe_unused]] const std::string& path) {
  std::string cause = "this build has no libmysofa";
#ifdef SOUNDSTAGE_HAVE_MYSOFA
  try {
    return sofa::read_head(*sofa::open_with_mysofa(path));
  } catch (const DesignError& error) {
    cause = error.what();
  }
#endif
#ifdef SOUNDSTAGE_HDF5_SONAME
  if (const auto file = sofa::open_with_hdf5(path)) return sofa::read_head(*file);
  refuse(cause, "; install " SOUNDSTAGE_HDF5_SONAME ", which reads more files");
#else
  refuse(cause, "; a build with libhdf5 reads more files");
#endif
}

}  // namespace

std::string default_sofa_path() {
  return SOUNDSTAGE_DEFAULT_SOFA;
}

SofaFile SofaFile::at(const std::string& path) {
  const std::string found = path.empty() ? default_sofa_path() : path;
  std::error_code ignored;
  return {found, std::filesystem::last_write_time(found, ignored)};
}

HrtfSet SofaFile::read() const {
  return path == default_sofa_path() ? read_sofa_cached(path) : read_sofa(path);
}

HrtfSet read_sofa(const std::string& path) {
#if !defined(SOUNDSTAGE_HDF5_SONAME) && !defined(SOUNDSTAGE_HAVE_MYSOFA)
  refuse("binaural and transaural output need libhdf5 or libmysofa, and this build has neither");
#endif
  const std::string opening = "cannot use the SOFA file \"" + path + "\": ";
  try {
    require_readable(path);
    return read_with_either(path);
  } catch (const DesignError& cause) {
    refuse(opening, cause.what());
  } catch (const std::bad_alloc&) {
    refuse(opening, "there is not enough memory to read it");
  }
}

}  // namespace soundstage
