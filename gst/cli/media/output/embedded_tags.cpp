#include "cli/media/output/embedded_tags.h"

#include <algorithm>
#include <cstdio>

#include "cli/failure.h"
#include "cli/media/bytes.h"
#include "cli/media/output/id3_frames.h"

extern "C" {
#include <libavutil/base64.h>
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

constexpr const char* kFrontCover = "Cover (front)";

/// ID3v2's picture types, which FLAC shares, by the names that FFmpeg gives them.
constexpr std::array<std::string_view, 21> kPictureTypes{"Other",
                                                         "32x32 pixels 'file icon'",
                                                         "Other file icon",
                                                         kFrontCover,
                                                         "Cover (back)",
                                                         "Leaflet page",
                                                         "Media (e.g. label side of CD)",
                                                         "Lead artist/lead performer/soloist",
                                                         "Artist/performer",
                                                         "Conductor",
                                                         "Band/Orchestra",
                                                         "Composer",
                                                         "Lyricist/text writer",
                                                         "Recording Location",
                                                         "During recording",
                                                         "During performance",
                                                         "Movie/video screen capture",
                                                         "A bright coloured fish",
                                                         "Illustration",
                                                         "Band/artist logotype",
                                                         "Publisher/Studio logotype"};

std::string with_length(std::string_view bytes) {
  return big_endian(bytes.size(), 4).append(bytes);
}

}  // namespace

void add_chapter_comments(const std::vector<Chapter>& chapters, Tags& tags) {
  int number = 0;
  for (const Chapter& chapter : chapters) {
    const auto ms = static_cast<int>((std::max<std::int64_t>(chapter.start, 0) + 500) / 1000);
    std::array<char, 32> key{};
    std::array<char, 32> time{};
    std::snprintf(key.data(), key.size(), "CHAPTER%03d", number++);
    std::snprintf(time.data(), time.size(), "%02d:%02d:%02d.%03d", ms / 3600000, ms / 60000 % 60,
                  ms / 1000 % 60, ms % 1000);
    tags.set(key.data(), time.data());
    for (const Tag& tag : chapter.tags)
      tags.set(key.data() + (tag.is({"title"}) ? "NAME" : tag.key), tag.value);
  }
}

std::string picture_comment(const AVStream& cover) {
  const Tags tags(cover.metadata);
  const auto* type = std::find(kPictureTypes.begin(), kPictureTypes.end(),
                               tags.find("comment").value_or(kFrontCover));
  // RFC 9639, section 8.8. The colour depth and the size of the palette may be left at 0.
  const std::string block =
      big_endian((type - kPictureTypes.begin()) % kPictureTypes.size(), 4) +
      with_length(mime_type_of(cover)) + with_length(tags.find("title").value_or("")) +
      big_endian(cover.codecpar->width, 4) + big_endian(cover.codecpar->height, 4) +
      big_endian(0, 8) + with_length(av::bytes_of(cover.attached_pic));
  std::vector<char> text(AV_BASE64_SIZE(block.size()));
  av_base64_encode(text.data(), static_cast<int>(text.size()),
                   reinterpret_cast<const std::uint8_t*>(block.data()),
                   static_cast<int>(block.size()));
  return text.data();
}

Packet add_cover_stream(AVFormatContext& container, const AVStream& cover) {
  AVStream* stream = avformat_new_stream(&container, nullptr);
  if (stream == nullptr) throw std::bad_alloc();
  av::require_memory(avcodec_parameters_copy(stream->codecpar, cover.codecpar));
  stream->codecpar->codec_tag = 0;
  stream->disposition = AV_DISPOSITION_ATTACHED_PIC;
  Tags tags(cover.metadata);
  if (!tags.find("comment")) tags.set("comment", kFrontCover);
  tags.copy_to(&stream->metadata);

  Packet picture = allocated(av_packet_clone(&cover.attached_pic));
  picture->stream_index = stream->index;
  picture->pts = picture->dts = 0;
  return picture;
}

/// FFmpeg writes such a tag only as a part of a file, so this is an MP3 file without audio.
std::string id3_tag(const Tags& tags, const std::vector<const AVStream*>& covers) {
  AVFormatContext* made = nullptr;
  if (avformat_alloc_output_context2(&made, nullptr, "mp3", nullptr) < 0)
    throw Failure(Exit::kFailedWrite, "a muxer is missing: this FFmpeg cannot write ID3 tags");
  const av::Owned<AVFormatContext> container(made);
  av_opt_set_int(made->priv_data, "write_xing", 0, 0);
  tags.copy_to(&made->metadata);
  const Id3Frames frames(*made);
  const AVStream* audio = avformat_new_stream(made, nullptr);
  if (audio == nullptr) throw std::bad_alloc();
  audio->codecpar->codec_type = AVMEDIA_TYPE_AUDIO;
  audio->codecpar->codec_id = AV_CODEC_ID_MP3;
  audio->codecpar->sample_rate = 48000;
  std::vector<Packet> pictures;
  pictures.reserve(covers.size());
  for (const AVStream* cover : covers) pictures.push_back(add_cover_stream(*made, *cover));

  av::require_memory(avio_open_dyn_buf(&made->pb));
  int result = avformat_write_header(made, nullptr);
  for (const Packet& picture : pictures) {
    if (result >= 0) result = av_write_frame(made, picture.get());
  }
  if (result >= 0) result = av_write_trailer(made);
  std::uint8_t* bytes = nullptr;
  const int size = avio_close_dyn_buf(made->pb, &bytes);
  const std::unique_ptr<std::uint8_t, decltype(&av_free)> owner(bytes, av_free);
  if (result < 0)
    throw Failure(Exit::kFailedWrite, "cannot make an ID3 tag: " + av::error_text(result));
  std::string tag(reinterpret_cast<const char*>(bytes), size);
  return tag.replace(frames.place_in(tag), frames.bytes().size(), frames.bytes());
}

}  // namespace soundstage::cli
