#include "fuzzer.h"

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace soundstage::fuzz {
namespace {

struct Folder {
  Folder() { check(mkdtemp(path.data()) != nullptr); }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path = std::filesystem::temp_directory_path() / "soundstage-fuzz-XXXXXX";
};

}  // namespace

void check(bool holds) {
  if (!holds) std::abort();
}

std::string file_with(std::string_view bytes, const std::string& name) {
  static const Folder folder;
  std::string path = folder.path + '/' + name;
  // Truncating it would make ext4 write the last one to the disk.
  std::filesystem::remove(path);
  check((std::ofstream(path, std::ios::binary) << bytes).flush().good());
  return path;
}

}  // namespace soundstage::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  soundstage::fuzz::try_input({reinterpret_cast<const char*>(data), size});
  return 0;
}
