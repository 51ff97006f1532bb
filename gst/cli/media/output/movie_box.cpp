#include "cli/media/output/movie_box.h"

#include <algorithm>
#include <span>

#include "cli/media/bytes.h"
#include "cli/media/output/header_patches.h"
#include "cli/media/output/stream_labels.h"

namespace soundstage::cli {
namespace {

constexpr std::size_t kBoxHead = 8;

std::string box(std::string_view type, const std::string& body) {
  return big_endian(kBoxHead + body.size(), 4).append(type) + body;
}

/// The boxes inside `moov`, changed in place.
class Boxes {
 public:
  /// Where a box starts, after the start of each one that it lies in.
  using Path = std::vector<std::size_t>;

  explicit Boxes(std::string bytes) : bytes_(std::move(bytes)) {}

  const std::string& bytes() const { return bytes_; }
  std::uint64_t read(const Path& path, std::size_t at, std::size_t size) const {
    return number_in(bytes_, path.back() + kBoxHead + at, size);
  }
  void write(const Path& path, std::size_t at, const std::string& field) {
    field.copy(&bytes_.at(path.back() + kBoxHead + at), field.size());
  }

  /// The boxes of that type, or of any, which follow `fields` bytes of the parent's own.
  std::vector<Path> children(const Path& parent, std::string_view type,
                             std::size_t fields = 0) const {
    std::vector<Path> found;
    for (std::size_t at = parent.back() + kBoxHead + fields; at + kBoxHead <= end_of(parent.back());
         at = std::max(end_of(at), at + kBoxHead)) {
      if (type.empty() || bytes_.compare(at + 4, 4, type) == 0)
        found.emplace_back(parent).push_back(at);
    }
    return found;
  }

  std::vector<Path> below(const Path& parent, std::initializer_list<std::string_view> types) const {
    std::vector<Path> found{parent};
    for (const std::string_view type : types) {
      // A meta box has a version and flags.
      if (!found.empty()) found = children(found[0], type, type == "ilst" ? 4 : 0);
    }
    return found;
  }

  /// Paths to what lies behind it are of no more use.
  void append(const Path& parent, const std::string& child) {
    bytes_.insert(end_of(parent.back()), child);
    for (const std::size_t at : parent)
      bytes_.replace(at, 4, big_endian(end_of(at) - at + child.size(), 4));
  }

 private:
  std::size_t end_of(std::size_t at) const { return at + number_in(bytes_, at, 4); }

  std::string bytes_;
};

/// Google's Spatial Audio RFC: periphonic, ACN and SN3D, with the channels in order.
std::string spatial_audio_box(std::size_t channels) {
  const int order = ambix_order(channels).value_or(0);
  const bool head_locked_pair = channels > static_cast<std::size_t>(order + 1) * (order + 1);
  std::string body = big_endian(head_locked_pair ? 0x80 : 0, 2) + big_endian(order, 4) +
                     big_endian(0, 2) + big_endian(channels, 4);
  for (std::size_t c = 0; c < channels; ++c) body += big_endian(c, 4);
  return box("SA3D", body);
}

/// An item of iTunes's list: under its own type if it has one, or else under its name.
std::string tag_box(const Tag& tag) {
  static constexpr std::array<std::pair<const char*, const char*>, 8> kTypes{
      {{"sort_name", "sonm"},
       {"sort_artist", "soar"},
       {"sort_album", "soal"},
       {"sort_album_artist", "soaa"},
       {"sort_composer", "soco"},
       {"sort_show", "sosn"},
       {"category", "catg"},
       {"purchase_date", "purd"}}};
  constexpr int kUtf8 = 1;
  const std::string data = box("data", big_endian(kUtf8, 4) + big_endian(0, 4) + tag.value);
  for (const auto& [key, type] : kTypes) {
    if (tag.is({key})) return box(type, data);
  }
  return box("----", box("mean", big_endian(0, 4) + "com.apple.iTunes") +
                         box("name", big_endian(0, 4) + tag.key) + data);
}

void label_track(Boxes& boxes, const Boxes::Path& track, const AVStream& stream) {
  // The muxer switches on the first track of each kind.
  if (stream.codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE &&
      (stream.disposition & AV_DISPOSITION_DEFAULT) == 0) {
    for (const auto& header : boxes.children(track, "tkhd"))
      boxes.write(header, 3, big_endian(boxes.read(header, 3, 1) & ~1U, 1));
  }
  // For MOV it knows only the languages of the classic Mac OS, and those by one code each.
  if (const auto language = Tags(stream.metadata).find("language");
      language && is_iso_639_2(*language)) {
    std::uint64_t packed = 0;
    for (const char letter : *language) packed = packed << 5 | (letter - 0x60);
    for (const auto& header : boxes.below(track, {"mdia", "mdhd"}))
      boxes.write(header, boxes.read(header, 0, 1) == 1 ? 32 : 20, big_endian(packed, 2));
  }
}

void label_channels(Boxes& boxes, const Boxes::Path& track, const Encoding& encoding) {
  for (const auto& table : boxes.below(track, {"mdia", "minf", "stbl", "stsd"})) {
    const Boxes::Path entry = boxes.children(table, "", 8).at(0);
    constexpr std::array<std::size_t, 3> kFieldsByVersion{28, 44, 64};
    for (const auto& layout :
         boxes.children(entry, "chan", kFieldsByVersion.at(boxes.read(entry, 8, 2)))) {
      if (encoding.codec.name == "pcm" && encoding.channels() > 2)
        boxes.write(layout, 4, core_audio_layout(encoding.mask));
    }
    if (encoding.audio.layout.content() == Content::kAmbix)
      boxes.append(entry, spatial_audio_box(encoding.channels()));
  }
}

/// Returns false if an offset then passes its 32 bits.
bool move_chunks_on(Boxes& boxes, std::uint64_t distance) {
  for (const auto& track : boxes.children({0}, "trak")) {
    for (const auto& [type, size] : {std::pair{"stco", 4U}, {"co64", 8U}}) {
      for (const auto& table : boxes.below(track, {"mdia", "minf", "stbl", type})) {
        for (std::size_t i = 0; i < boxes.read(table, 4, 4); ++i) {
          const std::uint64_t offset = boxes.read(table, 8 + i * size, size) + distance;
          if (size == 4 && offset > UINT32_MAX) return false;
          boxes.write(table, 8 + i * size, big_endian(offset, size));
        }
      }
    }
  }
  return true;
}

std::int64_t end_of_box(const Outlet& file, std::int64_t at) {
  const std::string head = file.read(at, 16);
  const std::uint64_t size = number_in(head, 0, 4);
  if (size == 0) file.fail("its index is missing");
  return at + static_cast<std::int64_t>(size == 1 ? number_in(head, 8, 8) : size);
}

}  // namespace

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

void complete_movie_box(Outlet& file, const AVFormatContext& container, const AVStream& audio,
                        const Encoding& encoding, const Tags& more_tags) {
  std::int64_t start = 0;
  while (file.read(start + 4, 4) != "moov") start = end_of_box(file, start);
  Boxes boxes(file.read(start, file.size() - start));

  // From the back, so that what is added moves nothing that is still to do.
  for (const auto& list : boxes.below({0}, {"udta", "meta", "ilst"})) {
    for (const Tag& tag : more_tags) boxes.append(list, tag_box(tag));
  }
  std::vector<Boxes::Path> tracks = boxes.children({0}, "trak");
  std::reverse(tracks.begin(), tracks.end());
  for (const Boxes::Path& track : tracks) {
    const Boxes::Path header = boxes.children(track, "tkhd").at(0);
    const std::uint64_t id = boxes.read(header, boxes.read(header, 0, 1) == 1 ? 20 : 12, 4);
    for (const AVStream* stream : av::streams_of(container)) {
      if (static_cast<std::uint64_t>(stream->id) != id) continue;
      label_track(boxes, track, *stream);
      if (stream == &audio) label_channels(boxes, track, encoding);
    }
  }
  file.write(start, boxes.bytes());
  if (file.is_spooled() && move_chunks_on(boxes, boxes.bytes().size()))
    file.splice(end_of_box(file, 0), boxes.bytes(), start);
}

}  // namespace soundstage::cli
