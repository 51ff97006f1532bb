#include "cli/media/output/file_labels.h"

#include <algorithm>
#include <span>
#include <sstream>

#include "base/handles.h"
#include "cli/media/output/tag_blocks.h"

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
    // From 0, so that Matroska's muxer numbers them itself, and does not compare each with all.
    chapter->id = container.nb_chapters;
    container.chapters[container.nb_chapters++] = chapter;
    chapter->time_base = kMicroseconds;
    chapter->start = std::max<std::int64_t>(each.start + audio_start, 0);
    chapter->end = std::max(each.end + audio_start, chapter->start);
    each.tags.copy_to(&chapter->metadata);
    // MP4's chapter track skips one that has no title.
    av_dict_set(&chapter->metadata, "title", "", AV_DICT_DONT_OVERWRITE);
  }
}

/// Xiph's chapter extension has three digits for a chapter's number.
void add_chapter_comments(const Assignment& assignment, Tags& tags) {
  constexpr int kMost = 1000;
  int number = 0;
  for (const Chapter& chapter : assignment.annotations.chapters) {
    if (number == kMost) {
      return assignment.warn({Concern::kLoss, "the chapters after the first 1000 are left out: " +
                                                  assignment.format.a_file() +
                                                  " cannot carry them"});
    }
    const auto ms = static_cast<int>((std::max<std::int64_t>(chapter.start, 0) + 500) / 1000);
    const std::string key = gst::take_string(g_strdup_printf("CHAPTER%03d", number++));
    tags.set(key, gst::take_string(g_strdup_printf("%02d:%02d:%02d.%03d", ms / 3600000,
                                                   ms / 60000 % 60, ms / 1000 % 60, ms % 1000)));
    for (const Tag& tag : chapter.tags)
      tags.set(key + (tag.is({"title"}) ? "NAME" : tag.key), tag.value);
  }
}

/// Whether FFmpeg's muxer has a box for that tag of a whole file.
bool has_movie_box(const Tag& tag, Family family) {
  if (tag.is({"title", "artist", "album", "date", "comment", "genre", "copyright", "keywords",
              "location", "location-*", "creation_time"}))
    return true;
  if (family == Family::kMov) return tag.is({"author", "make", "model", "xmp"});
  return tag.is({"album_artist", "composer", "grouping", "lyrics", "description", "synopsis",
                 "show", "episode_id", "network", "episode_sort", "season_number", "media_type",
                 "hd_video", "gapless_playback", "compilation", "tmpo"}) ||
         (tag.is({"track", "disc"}) && std::atoi(tag.value.c_str()) > 0);
}

/// Returns the tags that it leaves to complete_movie_box().
Tags label_movie(AVFormatContext& container, const Assignment& assignment, Tags& tags) {
  const OutputFormat& format = assignment.format;
  const Family family = format.family;
  // The edit list is in this time scale, and says where the audio starts and ends.
  int rate = 0;
  for (const MadeTrack& track : assignment.tracks) rate = std::max(rate, track.encoding.rate);
  set_option(container, "movie_timescale", std::to_string(rate));
  set_option(container, "movflags", "+prefer_icc");
  set_option(container, "use_stream_ids_as_track_ids", "1");
  if (!format.takes_other_streams) set_option(container, "brand", "M4A ");
  // With a picture, the timecode becomes a track, which in MOV names the picture's reel.
  bool has_video = false;
  for (AVStream* stream : av::streams_of(container)) {
    stream->id = stream->index + 1;
    if (stream->avg_frame_rate.num <= 0) continue;
    has_video = true;
    if (family != Family::kMov || !tags.find("timecode")) continue;
    if (const auto reel = tags.take("reel_name"))
      av_dict_set(&stream->metadata, "reel_name", reel->c_str(), 0);
  }
  const auto lacks_box = [&](const Tag& tag) {
    return !has_movie_box(tag, family) && !(has_video && tag.is({"timecode"}));
  };
  if (family == Family::kMov) {
    if (std::ranges::any_of(tags, lacks_box))
      set_option(container, "movflags", "+use_metadata_tags");
    return {};
  }
  // A colon would end the name of an item in iTunes's list.
  const Tags odd = tags.take_if([](const Tag& tag) { return tag.key.find(':') < tag.key.size(); });
  if (!odd.empty())
    assignment.warn({Concern::kLoss, format.a_file() + " cannot carry these tags: " + odd.keys()});
  return tags.take_if(lacks_box);
}

void label_xiph(AVFormatContext& container, const Assignment& assignment, Tags& tags) {
  const Encoding& encoding = assignment.tracks[0].encoding;
  add_chapter_comments(assignment, tags);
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
  const OutputFormat& format = assignment.format;
  Tags tags = assignment.annotations.file_tags;
  Tags more_tags;
  if (format.family == Family::kOgg || format.family == Family::kFlac) {
    label_xiph(container, assignment, tags);
  } else if (format.family != Family::kMp3 && format.family != Family::kAiff) {
    add_chapters(container, assignment.annotations.chapters, audio_start);
  }
  if (format.is_movie()) more_tags = label_movie(container, assignment, tags);
  if (format.is_matroska()) set_option(container, "default_mode", "passthrough");
  if (format.family == Family::kMp3) set_option(container, "id3v2_version", "0");
  tags.copy_to(&container.metadata);
  return more_tags;
}

}  // namespace soundstage::cli
