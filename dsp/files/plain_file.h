#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace soundstage {

/// In bytes. It refuses anything but an ordinary file, and opens nothing: opening a FIFO would
/// block. `if_folder` ends the sentence "... is a folder".
std::uintmax_t plain_file_size(const std::string& path, std::string_view if_folder);

/// The first `size` bytes, or as many as there are. Throws DesignError.
std::string read_bytes(const std::string& path, std::size_t size);

}  // namespace soundstage
