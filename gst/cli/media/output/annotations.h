#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "cli/media/output/encoding.h"
#include "cli/media/output/output_file.h"
#include "cli/media/output/tags.h"

namespace soundstage::cli {

struct Chapter {
  /// In microseconds from the first made track's first frame, which a film's may lie ahead of.
  std::int64_t start;
  std::int64_t end;
  Tags tags;
};

/// What the output takes over from the origin, apart from the packets.
struct Annotations {
  /// Warns of all that the format has no place for.
  Annotations(const Origin& origin, std::span<const MadeTrack> tracks, const OutputOptions& options,
              const Warn& warn);

  Tags file_tags;
  /// Of each made track. Formats with one stream have only `file_tags`.
  std::vector<Tags> track_tags;
  std::vector<Chapter> chapters;
  std::map<std::string, std::string> chunks;  ///< Those of a WAV file that go on as they are.
  std::vector<const AVStream*> covers;
  std::vector<const AVStream*> other_streams;  ///< To be copied if the muxer takes their codecs.
};

/// Whether one of the tracks is made of it.
bool is_processed(const AVStream& stream, std::span<const MadeTrack> tracks);

/// For messages: "video stream 0 (h264)".
std::string name_of(const AVStream& stream);

/// Null for a picture of a kind that no tag holds.
const char* mime_type_of(const AVStream& cover);

}  // namespace soundstage::cli
