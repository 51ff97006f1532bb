#pragma once

#include <string>
#include <string_view>

#include "cli/media/output/writer.h"

// The chunks of WAV and Wave64 files.

namespace soundstage::cli {

/// What follows the four letters in the GUID of a Wave64 chunk.
inline constexpr std::string_view kWave64ChunkGuid{
    "\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a", 12};
inline constexpr std::size_t kWave64ChunkHead = 24;

std::string riff_chunk(std::string_view id, const std::string& body);
/// `id` is four letters, or a whole GUID.
std::string wave64_chunk(std::string_view id, const std::string& body);

/// Those of the origin's chunks that the output takes as they are. Warns of what the others said.
std::map<std::string, std::string> chunks_kept(const Origin& origin, const Encoding& encoding,
                                               const Warn& warn);

/// Those for the tags, chapters and covers, and for what the channels are where no mask can say.
/// Warns of tags that have no proper place.
std::string annotation_chunks(const Assignment& assignment);

}  // namespace soundstage::cli
