#include "cli/media/output/annotations.h"

#include <algorithm>
#include <charconv>
#include <span>
#include <utility>

#include "cli/media/output/packets.h"
#include "cli/media/output/wave_chunks.h"

namespace soundstage::cli {
namespace {

/// QuickTime keeps chapters and timecode as tracks, which its muxer makes anew from the tags.
bool is_made_anew(const AVStream& stream, const Origin& origin) {
  const std::uint32_t tag = stream.codecpar->codec_tag;
  return stream.codecpar->codec_type == AVMEDIA_TYPE_DATA &&
         (tag == MKTAG('t', 'm', 'c', 'd') ||
          (origin.container.nb_chapters > 0 &&
           (tag == MKTAG('t', 'e', 'x', 't') || tag == MKTAG('t', 'x', '3', 'g'))));
}

bool is_dropped(const AVStream& stream, const OutputOptions& options) {
  const AVMediaType type = stream.codecpar->codec_type;
  return (type == AVMEDIA_TYPE_VIDEO && options.drop_video) ||
         (type == AVMEDIA_TYPE_AUDIO && options.drop_audio) ||
         (type == AVMEDIA_TYPE_SUBTITLE && options.drop_subtitles);
}

bool holds_cover(Family family, const AVStream& cover) {
  // A FLAC metadata block has 24 bits for its length.
  constexpr int kMostFlacBytes = (1 << 24) - 1024;
  const AVCodecID codec = cover.codecpar->codec_id;
  if (mime_type_of(cover) == nullptr || cover.attached_pic.size == 0) return false;
  const bool common = codec == AV_CODEC_ID_MJPEG || codec == AV_CODEC_ID_PNG;
  switch (family) {
    case Family::kMatroska:
    case Family::kOgg:
      return true;
    case Family::kMp4:
      return cover.codecpar->width > 0 && (common || codec == AV_CODEC_ID_BMP);
    case Family::kFlac:
      return cover.codecpar->width > 0 && cover.attached_pic.size < kMostFlacBytes &&
             (common || codec == AV_CODEC_ID_BMP || codec == AV_CODEC_ID_TIFF);
    case Family::kWave:
    case Family::kAiff:
    case Family::kMp3:
      return cover.codecpar->width > 0 && codec != AV_CODEC_ID_WEBP;
    default:
      return false;
  }
}

/// Returns the track's. Those that are about the whole file go to `file`.
Tags tags_of(const MadeTrack& made, const Origin& origin, Tags& file) {
  Tags track(made.source().metadata);
  // A title such as "Left" is not that of the joined tracks.
  for (const AVStream* part : made.take.tracks) {
    for (const char* name : {"title", "handler_name", "track_name"}) {
      if (Tags(part->metadata).find(name) != track.find(name)) track.take(name);
    }
  }
  if (std::string_view(origin.container.iformat->name) == "ogg") {
    // Ogg has a file's tags on its stream.
    for (const Tag& tag : track.take_if([](const Tag& each) { return !each.is({"language"}); }))
      file.set(tag.key, tag.value);
  }
  // MXF has the reel on each track.
  if (const auto reel = track.take("reel_name")) file.set("reel_name", *reel);
  track.take_if(is_outdated);
  if (const std::optional<std::string>& title = made.options.title) {
    track.take_if([](const Tag& tag) { return tag.is({"title", "handler_name", "track_name"}); });
    if (!title->empty()) track.set("title", *title);
    if (!made.encoding.format.takes_several_tracks()) file.take("title");
  }
  return track;
}

void tidy_file_tags(const Origin& origin, Tags& file) {
  // FFmpeg gives a broadcast WAV's time of day under the key of a whole date.
  if (std::string_view(origin.container.iformat->name) == "wav" && file.find("time_reference")) {
    if (const auto time = file.take("creation_time")) file.set("origination_time", *time);
  }
  // It leaves these with the names of their ID3 frames.
  for (const auto& [frame, key] :
       {std::pair{"TBPM", "BPM"}, {"TSRC", "ISRC"}, {"lyrics-XXX", "lyrics"}}) {
    if (file.find(key)) continue;
    if (const auto value = file.take(frame)) file.set(key, *value);
  }
  file.take_if([](const Tag& tag) {
    return is_outdated(tag) || (is_bookkeeping(tag) && !tag.is({"creation_time"}));
  });
}

/// A time reference counts frames from midnight to the first one of the file (EBU Tech 3285).
void move_time_reference(const MadeTrack& track, Tags& tags) {
  const std::optional<std::string> text = tags.find("time_reference");
  std::int64_t frames = 0;
  if (!text || std::from_chars(text->data(), text->data() + text->size(), frames).ec != std::errc())
    return;
  frames = av_sat_add64(frames, static_cast<std::int64_t>(track.first_frame));
  tags.set("time_reference",
           std::to_string(av_rescale(frames, track.encoding.rate, track.encoding.audio.rate)));
}

/// Returns those that the file has another value for.
Tags merge_into(Tags& file, const Tags& track) {
  Tags displaced;
  for (const Tag& tag : track) {
    if (is_bookkeeping(tag) || (tag.is({"language"}) && tag.value == "und")) continue;
    const std::optional<std::string> held = file.find(tag.key);
    if (held && *held != tag.value) displaced.set(tag.key, tag.value);
    if (!held) file.set(tag.key, tag.value);
  }
  return displaced;
}

std::vector<Chapter> chapters_of(const Origin& origin, std::span<const MadeTrack> tracks) {
  // By itself, audio starts where its chapters count from, whatever its codec's priming.
  const auto streams = av::streams_of(origin.container);
  const bool alone = std::all_of(streams.begin(), streams.end(), [&](const AVStream* each) {
    return is_processed(*each, tracks.first(1)) || av::is_cover(*each);
  });
  const std::int64_t zero = alone ? 0 : tracks[0].take.start_time;
  std::vector<Chapter> chapters;
  for (const AVChapter* each : std::span(origin.container.chapters, origin.container.nb_chapters)) {
    const std::int64_t end = std::max(each->start, each->end);
    chapters.push_back({av_rescale_q(each->start, each->time_base, kMicroseconds) - zero,
                        av_rescale_q(end, each->time_base, kMicroseconds) - zero,
                        Tags(each->metadata)});
  }
  std::stable_sort(chapters.begin(), chapters.end(),
                   [](const Chapter& a, const Chapter& b) { return a.start < b.start; });
  return chapters;
}

}  // namespace

bool is_processed(const AVStream& stream, std::span<const MadeTrack> tracks) {
  return std::ranges::any_of(tracks, [&](const MadeTrack& track) {
    return std::ranges::count(track.take.tracks, &stream) > 0;
  });
}

std::string name_of(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  const char* kind = av_get_media_type_string(codec.codec_type);
  const std::string what = av::is_cover(stream) ? "cover art in"
                           : kind != nullptr    ? kind
                                                : "unknown";
  return what + " stream " + std::to_string(stream.index) + " (" +
         Tags(stream.metadata).find("filename").value_or(avcodec_get_name(codec.codec_id)) + ")";
}

const char* mime_type_of(const AVStream& cover) {
  static constexpr std::array<std::pair<AVCodecID, const char*>, 6> kTypes{{
      {AV_CODEC_ID_MJPEG, "image/jpeg"},
      {AV_CODEC_ID_PNG, "image/png"},
      {AV_CODEC_ID_BMP, "image/bmp"},
      {AV_CODEC_ID_GIF, "image/gif"},
      {AV_CODEC_ID_TIFF, "image/tiff"},
      {AV_CODEC_ID_WEBP, "image/webp"},
  }};
  for (const auto& [codec, type] : kTypes) {
    if (codec == cover.codecpar->codec_id) return type;
  }
  return nullptr;
}

Annotations::Annotations(const Origin& origin, std::span<const MadeTrack> tracks,
                         const OutputOptions& options, const Warn& warn)
    : file_tags(origin.container.metadata) {
  const Encoding& encoding = tracks[0].encoding;
  const OutputFormat& format = encoding.format;
  const bool piece = origin.is_piece;
  const auto why = [&](const char* pronoun) {
    return piece ? "a piece holds only audio" : format.a_file() + " cannot carry " + pronoun;
  };

  for (const MadeTrack& track : tracks) track_tags.push_back(tags_of(track, origin, file_tags));
  tidy_file_tags(origin, file_tags);
  move_time_reference(tracks[0], file_tags);
  for (const AVStream* stream : av::streams_of(origin.container)) {
    // A DVD's navigation packets point to sectors of the disc.
    if (is_processed(*stream, tracks) || stream->codecpar->codec_id == AV_CODEC_ID_DVD_NAV)
      continue;
    if (is_made_anew(*stream, origin)) {
      for (const Tag& tag : Tags(stream->metadata)) {
        if (tag.is({"timecode", "reel_name"}) && !file_tags.find(tag.key))
          file_tags.set(tag.key, tag.value);
      }
    } else if (!piece && av::is_cover(*stream) && holds_cover(format.family, *stream)) {
      covers.push_back(stream);
    } else if (is_dropped(*stream, options)) {
      continue;
    } else if (!piece && !av::is_cover(*stream) && format.takes_other_streams) {
      other_streams.push_back(stream);
    } else {
      warn({Concern::kLoss, name_of(*stream) + " is left out: " + why("it")});
    }
  }
  chunks = chunks_kept(origin, encoding, warn);

  if (!format.takes_several_tracks()) {
    const Tags displaced = merge_into(file_tags, std::exchange(track_tags[0], {}));
    if (!displaced.empty())
      warn({Concern::kLoss,
            "these tags of the track are left out for the file's own: " + displaced.keys()});
  }
  if (piece) {
    const Tags timed = file_tags.take_if([](const Tag& tag) {
      return tag.is({"timecode", "cuesheet"});
    });
    if (!timed.empty())
      warn({Concern::kLoss,
            "these tags are not true of a piece, and are left out: " + timed.keys()});
  }
  if (format.family == Family::kBare) {
    file_tags.take_if(is_bookkeeping);
    if (!file_tags.empty())
      warn({Concern::kLoss,
            "tags are left out, since " + format.a_file() + " has none: " + file_tags.keys()});
  }

  const bool has_chapters = format.family != Family::kBare && format.family != Family::kCaf &&
                            format.family != Family::kWave64;
  if (has_chapters && !piece) {
    chapters = chapters_of(origin, tracks);
  } else if (origin.container.nb_chapters > 0) {
    warn({Concern::kLoss, "the chapters are left out: " + why("them")});
  }
}

}  // namespace soundstage::cli
