#pragma once

#include <string>
#include <vector>

#include "cli/media/output/annotations.h"

// Tags as the bytes that formats hold them in. TagLib makes those in memory, so the output need not
// be able to seek.

namespace soundstage::cli {

/// What a picture is taken for if its comment does not say.
inline constexpr const char* kFrontCover = "Cover (front)";

/// A whole ID3v2.4 tag.
std::string id3_tag(const Tags& tags, const std::vector<const AVStream*>& covers,
                    const std::vector<Chapter>& chapters);

/// The body of WAV's LIST chunk, for tags whose keys are those of INFO.
std::string info_list(const Tags& tags);
/// The same for Wave64's summary list.
std::string summary_list(const Tags& tags);

/// The items of iTunes's list. No key has a colon.
std::string itunes_items(const Tags& tags);

/// The value of a METADATA_BLOCK_PICTURE comment.
std::string picture_comment(const AVStream& cover);

}  // namespace soundstage::cli
