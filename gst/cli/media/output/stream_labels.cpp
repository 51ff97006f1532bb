#include "cli/media/output/stream_labels.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>

#include "cli/media/output/tag_blocks.h"
#include "cli/names.h"
#include "design/text.h"

extern "C" {
#include <libavutil/display.h>
#include <libavutil/spherical.h>
}

namespace soundstage::cli {
namespace {

// FFmpeg 6.1 moved a stream's side data into its codec parameters, and began to write rotation in
// Matroska.
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 30, 100)
constexpr bool kMatroskaMuxerRotates = true;

std::span<const AVPacketSideData> side_data_of(const AVStream& stream) {
  return {stream.codecpar->coded_side_data,
          static_cast<std::size_t>(stream.codecpar->nb_coded_side_data)};
}

std::uint8_t* new_side_data(AVStream& stream, AVPacketSideDataType type, std::size_t size) {
  AVCodecParameters& codec = *stream.codecpar;
  const AVPacketSideData* made =
      av_packet_side_data_new(&codec.coded_side_data, &codec.nb_coded_side_data, type, size, 0);
  return made != nullptr ? made->data : nullptr;
}
#else
constexpr bool kMatroskaMuxerRotates = false;

std::span<const AVPacketSideData> side_data_of(const AVStream& stream) {
  return {stream.side_data, static_cast<std::size_t>(stream.nb_side_data)};
}

std::uint8_t* new_side_data(AVStream& stream, AVPacketSideDataType type, std::size_t size) {
  return av_stream_new_side_data(&stream, type, size);
}
#endif

void add_side_data(AVStream& stream, AVPacketSideDataType type, const void* bytes,
                   std::size_t size) {
  std::uint8_t* room = new_side_data(stream, type, size);
  if (room == nullptr) throw std::bad_alloc();
  std::memcpy(room, bytes, size);
}

struct PictureData {
  AVPacketSideDataType type;
  const char* name;
  std::vector<Family> lost_in;
};

const std::vector<PictureData>& picture_data() {
  static const std::vector<PictureData> all{
      {AV_PKT_DATA_SPHERICAL, "spherical projection", {Family::kMov}},
      {AV_PKT_DATA_STEREO3D, "stereoscopic layout", {Family::kMov}},
      {AV_PKT_DATA_DOVI_CONF, "Dolby Vision configuration", {Family::kMov, Family::kWebm}},
      {AV_PKT_DATA_ICC_PROFILE, "ICC profile", {Family::kMatroska, Family::kWebm}},
  };
  return all;
}

/// Which of a stream's flags the format keeps.
int flags_kept(Family family) {
  constexpr int kBasic = AV_DISPOSITION_DEFAULT | AV_DISPOSITION_FORCED;
  constexpr int kRoles = AV_DISPOSITION_COMMENT | AV_DISPOSITION_DUB | AV_DISPOSITION_DESCRIPTIONS |
                         AV_DISPOSITION_HEARING_IMPAIRED | AV_DISPOSITION_VISUAL_IMPAIRED;
  switch (family) {
    case Family::kMatroska:
      return kBasic | kRoles | AV_DISPOSITION_ORIGINAL;
    case Family::kWebm:
      return kBasic | AV_DISPOSITION_CAPTIONS;
    case Family::kMp4:
      return kBasic | kRoles | AV_DISPOSITION_CAPTIONS;
    default:
      return AV_DISPOSITION_DEFAULT;
  }
}

/// Some writers put a track's title in the name of its handler. Most sign there, or name the codec.
bool is_title(const std::string& handler) {
  constexpr std::array kSignatures{"handle",      "core media", "iso media", "gpac",      "l-smash",
                                   "mainconcept", "bento4",     "gopro",     "ambarella", "dji",
                                   "muxer",       "apple",      "lavf"};
  constexpr std::array kKinds{"", "audio", "sound", "soun", "video", "vide", "text", "subtitle"};
  const std::string name = text::lower_case(handler);
  return std::find(kKinds.begin(), kKinds.end(), name) == kKinds.end() &&
         std::none_of(kSignatures.begin(), kSignatures.end(),
                      [&](const char* word) { return name.find(word) != std::string::npos; });
}

/// Leaves those that a track of MP4 or MOV holds, and returns the others.
Tags fit_movie_tags(Tags& tags) {
  // Many readers show the handler's name, and not the title.
  if (const auto title = tags.find("title")) tags.set("handler_name", *title);
  return tags.take_if([](const Tag& tag) {
    if (tag.is({"language"})) return !is_iso_639_2(tag.value);
    return !tag.is({"title", "timecode"}) && !is_bookkeeping(tag) && !is_statistic(tag);
  });
}

bool is_spherical(const AVStream& stream) {
  return std::ranges::count(side_data_of(stream), AV_PKT_DATA_SPHERICAL, &AVPacketSideData::type) >
         0;
}

/// The pose that has the effect of a display matrix, under a projection that FFmpeg does write.
AVSphericalMapping pose_of(std::array<std::int32_t, 9> matrix) {
  const bool mirrored = std::int64_t{matrix[0]} * matrix[4] < std::int64_t{matrix[1]} * matrix[3];
  av_display_matrix_flip(matrix.data(), mirrored ? 1 : 0, 0);
  const double degrees = av_display_rotation_get(matrix.data());
  AVSphericalMapping pose{};
  pose.projection = AV_SPHERICAL_EQUIRECTANGULAR;
  pose.yaw = mirrored ? 180 << 16 : 0;
  if (!std::isnan(degrees))
    pose.roll = static_cast<std::int32_t>(std::lround((mirrored ? -degrees : degrees) * 65536));
  return pose;
}

}  // namespace

bool is_iso_639_2(const std::string& language) {
  return language.size() == 3 &&
         std::all_of(language.begin(), language.end(), [](char c) { return c >= 'a' && c <= 'z'; });
}

void label(AVStream& stream, const AVStream& source, Tags tags, int disposition, int says,
           const Assignment& assignment) {
  const OutputFormat& format = assignment.format;
  std::vector<std::string> lost;
  if (format.is_movie()) {
    if (tags.find("reel_name") == assignment.annotations.file_tags.find("reel_name"))
      tags.take("reel_name");
    for (const Tag& tag : fit_movie_tags(tags)) lost.push_back("tag " + tag.key);
  } else {
    tags.take("vendor_id");
    const std::string handler = tags.take("handler_name").value_or("");
    if (!tags.find("title") && is_title(handler)) tags.set("title", handler);
  }
  tags.copy_to(&stream.metadata);

  stream.disposition = disposition & flags_kept(format.family);
  for (int flag = 1; flag <= AV_DISPOSITION_STILL_IMAGE; flag <<= 1) {
    const char* name = av_disposition_to_string(flag);
    if ((disposition & ~(stream.disposition | says) & flag) != 0 && name != nullptr)
      lost.push_back(std::string("flag ") + name);
  }
  if (!lost.empty())
    assignment.warn({Concern::kLoss, format.a_file() + " cannot carry these of " + name_of(source) +
                                         ": " + joined(lost)});
}

bool describe_picture(AVStream& stream, const AVStream& source, const Assignment& assignment) {
  const OutputFormat& format = assignment.format;
  const auto lose = [&](const std::string& what) {
    assignment.warn({Concern::kLoss, "the " + what + " of " + name_of(source) +
                                         " is left out: " + format.a_file() + " cannot carry it"});
  };
  stream.avg_frame_rate = source.avg_frame_rate;
  stream.r_frame_rate = source.r_frame_rate;
  if (source.sample_aspect_ratio.num != 0)
    stream.codecpar->sample_aspect_ratio = source.sample_aspect_ratio;
  stream.sample_aspect_ratio = stream.codecpar->sample_aspect_ratio;

  bool rotated = false;
  for (const AVPacketSideData& data : side_data_of(source)) {
    add_side_data(stream, data.type, data.data, data.size);
    for (const auto& [type, name, lost_in] : picture_data()) {
      if (type == data.type && std::count(lost_in.begin(), lost_in.end(), format.family) != 0)
        lose(name);
    }
    if (data.type != AV_PKT_DATA_DISPLAYMATRIX || !format.is_matroska() || kMatroskaMuxerRotates)
      continue;
    std::array<std::int32_t, 9> matrix{};
    std::memcpy(matrix.data(), data.data, std::min(data.size, sizeof(matrix)));
    const AVSphericalMapping pose = pose_of(matrix);
    if (pose.yaw == 0 && pose.roll == 0) continue;
    rotated = !is_spherical(source) && assignment.sink.is_staged();
    rotated ? add_side_data(stream, AV_PKT_DATA_SPHERICAL, &pose, sizeof(pose)) : lose("rotation");
  }
  return rotated;
}

void attach(AVStream& stream, const AVStream& source) {
  Tags tags(source.metadata);
  std::string name = "attachment-" + std::to_string(source.index);
  std::string type = "application/octet-stream";
  if (source.codecpar->codec_type == AVMEDIA_TYPE_ATTACHMENT) {
    av::require_memory(avcodec_parameters_copy(stream.codecpar, source.codecpar));
  } else {
    stream.codecpar->codec_type = AVMEDIA_TYPE_ATTACHMENT;
    set_extradata(*stream.codecpar, source.attached_pic.data, source.attached_pic.size);
    type = mime_type_of(source);
    // Players know the front cover by its name.
    const bool front =
        tags.find("comment").value_or("Other") == "Other" || tags.find("comment") == kFrontCover;
    name = (front ? "cover" : name) + "." +
           (type == "image/jpeg" ? "jpg" : type.substr(type.find('/') + 1));
  }
  if (!tags.find("filename")) tags.set("filename", name);
  if (!tags.find("mimetype")) tags.set("mimetype", type);
  tags.copy_to(&stream.metadata);
}

Packet show_cover(AVStream& stream, const AVStream& cover) {
  av::require_memory(avcodec_parameters_copy(stream.codecpar, cover.codecpar));
  stream.codecpar->codec_tag = 0;
  stream.disposition = AV_DISPOSITION_ATTACHED_PIC;
  Tags(cover.metadata).copy_to(&stream.metadata);
  av_dict_set(&stream.metadata, "comment", kFrontCover, AV_DICT_DONT_OVERWRITE);
  Packet picture = allocated(av_packet_clone(&cover.attached_pic));
  picture->stream_index = stream.index;
  picture->pts = picture->dts = 0;
  return picture;
}

}  // namespace soundstage::cli
