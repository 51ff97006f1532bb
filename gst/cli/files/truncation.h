#pragma once

#include <string>

namespace soundstage::cli {

/// Whether the file's container says that there is more than the file holds. Demuxers play such a
/// file as far as it goes without a word. It knows RIFF, RF64, AIFF, CAF, MP4, Matroska and Ogg.
bool is_cut_short(const std::string& path);

}  // namespace soundstage::cli
