#include "files/plain_file.h"

#include <cerrno>
#include <filesystem>
#include <fstream>

#include "design/validation.h"

namespace soundstage {

std::uintmax_t plain_file_size(const std::string& path, std::string_view if_folder) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error) refuse(path, ": cannot be read: ", error.message());
  if (fs::is_directory(status)) refuse(path, ": is a folder", if_folder);
  if (!fs::is_regular_file(status)) refuse(path, ": is a pipe, socket or device, not a file");
  const std::uintmax_t size = fs::file_size(path, error);
  if (error) refuse(path, ": cannot be read: ", error.message());
  return size;
}

std::string read_bytes(const std::string& path, std::size_t size) {
  std::ifstream file(path, std::ios::binary);
  if (!file) refuse(path, ": cannot be read: ", std::generic_category().message(errno));
  std::string bytes(size, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(size));
  bytes.resize(file.gcount());
  return bytes;
}

}  // namespace soundstage
