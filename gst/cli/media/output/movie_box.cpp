#include "cli/media/output/movie_box.h"

#include <algorithm>

#include "cli/media/chunks.h"
#include "cli/media/input/headers/header.h"
#include "cli/media/output/dolby.h"
#include "cli/media/output/header_patches.h"
#include "cli/media/output/stream_labels.h"
#include "cli/media/output/tag_blocks.h"

namespace soundstage::cli {
namespace {

/// A box in memory, where it can grow.
struct Box {
  /// Takes apart those that lead to what may be changed.
  static Box read(const Chunks& file, const Chunk& chunk, bool sound_entry = false) {
    std::size_t own = chunk.id == "stsd" ? 8 : chunk.id == "meta" ? 4 : chunk.size();
    for (const char* parent : {"moov", "trak", "mdia", "minf", "stbl", "udta"}) {
      if (chunk.id == parent) own = 0;
    }
    if (sound_entry) own = sound_entry_fields(file.body(chunk, 10));
    Box box{chunk.id, file.body(chunk, own)};
    for (const Chunk& child : file.all(chunk, own)) box.children.push_back(read(file, child));
    return box;
  }

  /// It is added if it is missing.
  Box& operator[](std::string_view name) {
    const auto found = std::ranges::find(children, name, &Box::type);
    return found != children.end() ? *found : children.emplace_back(Box{std::string(name), ""});
  }

  void set(std::size_t at, std::size_t count, std::uint64_t value) {
    fields.replace(at, count, big_endian(value, count));
  }

  std::size_t size() const {
    std::size_t sum = 8 + fields.size();
    for (const Box& child : children) sum += child.size();
    return sum;
  }

  void append_to(std::string& bytes) const {
    bytes.reserve(bytes.size() + size());
    bytes.append(big_endian(size(), 4)).append(type).append(fields);
    for (const Box& child : children) child.append_to(bytes);
  }

  std::string bytes() const {
    std::string all;
    append_to(all);
    return all;
  }

  std::string type;
  std::string fields;
  std::vector<Box> children{};
};

/// Google's Spatial Audio RFC: periphonic, ACN and SN3D, with the channels in order.
std::string spatial_audio(std::size_t channels) {
  const int order = ambix_order(channels).value_or(0);
  const bool head_locked_pair = channels > static_cast<std::size_t>(order + 1) * (order + 1);
  std::string body = big_endian(head_locked_pair ? 0x80 : 0, 2) + big_endian(order, 4) +
                     big_endian(0, 2) + big_endian(channels, 4);
  for (std::size_t c = 0; c < channels; ++c) body += big_endian(c, 4);
  return body;
}

void label_track(Box& track, const AVStream& stream) {
  // The muxer switches on the first track of each kind.
  if (stream.codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE &&
      (stream.disposition & AV_DISPOSITION_DEFAULT) == 0)
    track["tkhd"].fields.at(3) &= ~1;
  // For MOV it knows only the languages of the classic Mac OS, and those by one code each.
  if (const auto language = Tags(stream.metadata).find("language");
      language && is_iso_639_2(*language)) {
    std::uint64_t packed = 0;
    for (const char letter : *language) packed = packed << 5 | (letter - 0x60);
    Box& header = track["mdia"]["mdhd"];
    header.set(header.fields.at(0) == 1 ? 32 : 20, 2, packed);
  }
}

void label_sound(Box& track, const SoundEntry& wanted) {
  Box& entry = track["mdia"]["minf"]["stbl"]["stsd"].children.at(0);
  std::string bytes = entry.bytes();
  const Chunks boxes(bytes, Chunks::kBoxes);
  entry = Box::read(boxes, boxes.all(Chunk::file()).at(0), true);
  // QuickTime wraps the boxes of a codec in one of its own, and does not know Atmos.
  const bool has_dec3 = std::ranges::count(entry.children, "dec3", &Box::type) > 0;
  for (const auto& [type, body] : wanted.boxes) {
    if (type != "dec3" || has_dec3) entry[type].fields = body;
  }
  if (wanted.atmos && has_dec3)
    entry["dec3"].fields = with_atmos(entry["dec3"].fields, *wanted.atmos);
}

/// The tables that say where in the file each chunk of a track lies.
std::vector<Box*> offset_tables(Box& moov) {
  std::vector<Box*> tables;
  for (Box& track : moov.children) {
    if (track.type != "trak") continue;
    for (Box& box : track["mdia"]["minf"]["stbl"].children) {
      if (box.type == "stco" || box.type == "co64") tables.push_back(&box);
    }
  }
  return tables;
}

/// A table's offsets follow its version and its count.
constexpr std::size_t kTableHead = 8;

void widen(Box& table) {
  if (table.type == "co64") return;
  Box wide{"co64", table.fields.substr(0, kTableHead)};
  for (std::size_t at = kTableHead; at < table.fields.size(); at += 4)
    wide.fields += big_endian(number_in(table.fields, at, 4), 8);
  table = std::move(wide);
}

/// Puts the box, which follows the media at `place`, ahead of it.
void move_to_front(ByteSink& file, Box& moov, std::uint64_t front, std::uint64_t place) {
  const std::vector<Box*> tables = offset_tables(moov);
  if (place + moov.size() > UINT32_MAX) {
    for (Box* table : tables) widen(*table);
  }
  const std::uint64_t distance = moov.size();
  for (Box* table : tables) {
    const std::size_t size = table->type == "stco" ? 4 : 8;
    for (std::size_t at = kTableHead; at < table->fields.size(); at += size)
      table->set(at, size, number_in(table->fields, at, size) + distance);
  }
  file.move_on(front, place, distance);
  file.write(front, moov.bytes());
}

}  // namespace

SoundEntry SoundEntry::of(const Encoding& encoding) {
  if (encoding.audio.layout.content() == Content::kAmbix)
    return {{{"SA3D", spatial_audio(encoding.channels())}}};
  if (encoding.codec.name == "pcm" && encoding.mask != 0 && encoding.channels() > 2)
    return {{{"chan", big_endian(0, 4) + core_audio_layout(encoding.mask)}}};
  return {};
}

void complete_movie_box(ByteSink& file, const AVFormatContext& container,
                        const std::map<int, SoundEntry>& entries, const Tags& more_tags) {
  const Chunks boxes(file, Chunks::kBoxes);
  const Chunk place = boxes.find(Chunk::file(), {"moov"});
  if (place.id.empty()) file.fail("its index is missing");
  Box moov = Box::read(boxes, place);

  for (Box& track : moov.children) {
    if (track.type != "trak") continue;
    const int id = track_id(track["tkhd"].fields);
    for (const AVStream* stream : av::streams_of(container)) {
      if (stream->id == id) label_track(track, *stream);
    }
    if (entries.contains(id)) label_sound(track, entries.at(id));
  }
  if (!more_tags.empty()) moov["udta"]["meta"]["ilst"].fields += itunes_items(more_tags);
  // It takes up all the room that it had, so that nothing of it is left at the end.
  if (const std::uint64_t room = file.size() - place.head; moov.size() < room)
    moov.children.push_back({"free", std::string(room - moov.size(), '\0')});
  move_to_front(file, moov, boxes.find(Chunk::file(), {"ftyp"}).end(), place.head);
}

}  // namespace soundstage::cli
