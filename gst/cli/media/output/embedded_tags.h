#pragma once

#include <string>
#include <vector>

#include "cli/media/output/annotations.h"
#include "cli/media/output/packets.h"

// Chapters and pictures, for the formats that keep them among their tags.

namespace soundstage::cli {

/// Adds CHAPTER000 and CHAPTER000NAME onwards, of Xiph's chapter extension.
void add_chapter_comments(const std::vector<Chapter>& chapters, Tags& tags);

/// The value of a METADATA_BLOCK_PICTURE comment.
std::string picture_comment(const AVStream& cover);

/// Adds a stream for the picture, and returns the packet to write once the header is out.
Packet add_cover_stream(AVFormatContext& container, const AVStream& cover);

/// A whole ID3v2 tag.
std::string id3_tag(const Tags& tags, const std::vector<const AVStream*>& covers);

}  // namespace soundstage::cli
