#include "cli/media/output/file_labels.h"

#include <algorithm>
#include <span>
#include <sstream>

#include "cli/media/output/embedded_tags.h"
#include "cli/media/output/movie_box.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

void set_option(AVFormatContext& container, const char* name, const std::string& value) {
  av_opt_set(container.priv_data, name, value.c_str(), 0);
}

void add_chapters(AVFormatContext& container, const std::vector<Chapter>& chapters,
                  std::int64_t audio_start) {
  if (chapters.empty()) return;
  container.chapters = static_cast<AVChapter**>(av_calloc(chapters.size(), sizeof(void*)));
  if (container.chapters == nullptr) throw std::bad_alloc();
  for (const Chapter& each : chapters) {
    auto* chapter = static_cast<AVChapter*>(av_mallocz(sizeof(AVChapter)));
    if (chapter == nullptr) throw std::bad_alloc();
    container.chapters[container.nb_chapters++] = chapter;
    chapter->id = container.nb_chapters;
    chapter->time_base = kMicroseconds;
    chapter->start = std::max<std::int64_t>(each.start + audio_start, 0);
    chapter->end = std::max(each.end + audio_start, chapter->start);
    each.tags.copy_to(&chapter->metadata);
    // MP4's chapter track skips one that has no title.
    av_dict_set(&chapter->metadata, "title", "", AV_DICT_DONT_OVERWRITE);
  }
}

void label_movie(AVFormatContext& container, const Encoding& encoding, Tags& tags,
                 Tags& more_tags) {
  const Family family = encoding.format.family;
  // The edit list is in this time scale, and says where the audio starts and ends.
  set_option(container, "movie_timescale", std::to_string(encoding.rate));
  set_option(container, "movflags", "+prefer_icc");
  set_option(container, "use_stream_ids_as_track_ids", "1");
  if (!encoding.format.takes_other_streams) set_option(container, "brand", "M4A ");
  bool has_video = false;
  for (AVStream* stream : av::streams_of(container)) {
    stream->id = stream->index + 1;
    has_video |= stream->avg_frame_rate.num > 0;
  }
  // With a picture, the timecode becomes a track.
  const auto lacks_box = [&](const Tag& tag) {
    return !has_movie_box(tag, family) && !(has_video && tag.is({"timecode"}));
  };
  if (family == Family::kMp4) {
    more_tags = tags.take_if(lacks_box);
  } else if (std::any_of(tags.begin(), tags.end(), lacks_box)) {
    set_option(container, "movflags", "+use_metadata_tags");
  }
}

void label_xiph(AVFormatContext& container, const Assignment& assignment, Tags& tags) {
  const Encoding& encoding = assignment.encoding;
  add_chapter_comments(assignment.annotations.chapters, tags);
  // FLAC's own five and six channels do not tell rear from side.
  if (encoding.format.family == Family::kFlac && encoding.channels() > 4) {
    tags.set("WAVEFORMATEXTENSIBLE_CHANNEL_MASK",
             (std::ostringstream() << "0x" << std::hex << encoding.mask).str());
  }
  if (encoding.format.family != Family::kOgg) return;
  // FFmpeg's muxer keeps one comment of each name.
  const std::vector<const AVStream*>& covers = assignment.annotations.covers;
  if (!covers.empty()) tags.set("METADATA_BLOCK_PICTURE", picture_comment(*covers[0]));
  for (std::size_t i = 1; i < covers.size(); ++i)
    assignment.warn({Concern::kLoss,
                     name_of(*covers[i]) + " is left out: only one picture goes into an Ogg file"});
  tags.copy_to(&container.streams[0]->metadata);
}

}  // namespace

Tags label_file(AVFormatContext& container, std::int64_t audio_start,
                const Assignment& assignment) {
  const OutputFormat& format = assignment.encoding.format;
  Tags tags = assignment.annotations.file_tags;
  Tags more_tags;
  if (format.family == Family::kOgg || format.family == Family::kFlac) {
    label_xiph(container, assignment, tags);
  } else {
    add_chapters(container, assignment.annotations.chapters, audio_start);
  }
  if (format.is_movie()) label_movie(container, assignment.encoding, tags, more_tags);
  if (format.is_matroska()) set_option(container, "default_mode", "passthrough");
  if (format.family == Family::kAiff) set_option(container, "write_id3v2", "1");
  tags.copy_to(&container.metadata);
  return more_tags;
}

}  // namespace soundstage::cli
