// ISO base media files and QuickTime, with the SA3D box of Google's Spatial Audio RFC.

#include <soundstage/processor.h>

#include <algorithm>
#include <numeric>

#include "cli/media/input/headers/header.h"

namespace soundstage::cli {
namespace {

struct Box {
  std::string type;
  std::uint64_t start = 0;  ///< Of its content.
  std::uint64_t end = 0;
};

std::optional<Box> box_at(Source& source, std::uint64_t at, std::uint64_t end) {
  if (at >= end || end - at < 8) return std::nullopt;
  const std::string head = source.bytes(at, 16);
  if (head.size() < 8) return std::nullopt;
  std::uint64_t length = number_in(head, 0, 4);
  const std::uint64_t head_length = length == 1 ? 16 : 8;
  if (length <= 1) length = length == 1 ? number_in(head, 8, 8) : end - at;
  if (length < head_length) return std::nullopt;
  return Box{head.substr(4, 4), at + head_length, at + std::min(length, end - at)};
}

/// `skip` is the length of the parent's own fields.
std::vector<Box> children(Source& source, const Box& parent, std::uint64_t skip = 0) {
  std::vector<Box> boxes;
  for (auto box = box_at(source, parent.start + skip, parent.end);
       box && boxes.size() < kMostChunks; box = box_at(source, box->end, parent.end))
    boxes.push_back(*box);
  return boxes;
}

/// An empty box if there is none.
Box descend(Source& source, Box box, std::initializer_list<const char*> path) {
  for (const char* type : path) {
    const std::vector<Box> boxes = children(source, box);
    const auto found = std::find_if(boxes.begin(), boxes.end(),
                                    [type](const Box& each) { return each.type == type; });
    box = found != boxes.end() ? *found : Box{};
  }
  return box;
}

std::string content(Source& source, const Box& box) {
  return source.bytes(box.start, std::min(box.end - box.start, kLongestChunk));
}

StatedChannels read_sa3d(std::string_view box) {
  constexpr std::uint64_t kHeadLockedFlag = 0x80;
  StatedChannels stated;
  if (number_in(box, 0, 1) != 0 || (number_in(box, 1, 1) & ~kHeadLockedFlag) != 0 ||
      number_in(box, 6, 2) != 0) {
    stated.refusal = "its SA3D box states a kind of sound field other than ACN and SN3D";
    return stated;
  }
  const std::uint64_t count = number_in(box, 8, 4);
  if (count > kMaxChannels) return stated;
  for (std::size_t c = 0; c < count; ++c) stated.picks.push_back(number_in(box, 12 + 4 * c, 4));
  std::vector<std::size_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  if (count < 4 || !(is_full_order(count) || is_full_order(count - 2)) ||
      !std::is_permutation(all.begin(), all.end(), stated.picks.begin()))
    stated.refusal = "its SA3D box is damaged";
  stated.field = Content::kAmbix;
  stated.pair_may_follow = is_full_order(count);  // not every writer counts it
  return stated;
}

/// FFmpeg 5 does not know the PCM of ISO/IEC 23003-5, so it is shown QuickTime's.
void show_as_quicktime(Source& source, const Box& entry, const Box& pcmc, Header& header) {
  const std::uint64_t little = source.number(pcmc.start + 4, 1) & 1;
  const std::uint64_t bits = source.number(pcmc.start + 5, 1);
  const char* integers = little != 0 ? "sowt" : "twos";
  header.patches[entry.start - 4] = entry.type == "ipcm" ? integers : bits == 64 ? "fl64" : "fl32";
  header.patch(entry.start + 18, 2, bits, std::endian::big);
  header.patches[pcmc.start - 4] = "enda" + big_endian(little, 2);
}

StatedChannels read_sample_entry(Source& source, const Box& entry, Header& header) {
  // QuickTime's later versions of the entry have more fields, unless this is ISO's version 1.
  const std::uint64_t version = source.number(entry.start + 8, 2);
  StatedChannels stated;
  std::optional<StatedChannels> field;
  for (const std::uint64_t fields : {version == 2 ? 64 : version == 1 ? 44 : 28, 28}) {
    for (const Box& box : children(source, entry, fields)) {
      if (box.type == "pcmC" && (entry.type == "ipcm" || entry.type == "fpcm"))
        show_as_quicktime(source, entry, box, header);
      if (box.type == "SA3D") field = read_sa3d(content(source, box));
      if (box.type == "chnl") stated = read_chnl(content(source, box));
      if (box.type == "chan" && box.end - box.start > 4)
        stated = read_channel_layout(content(source, box).substr(4));
    }
  }
  return field.value_or(stated);
}

void refuse_references(Source& source) {
  source.fail("it refers to media in other files, which the command does not open");
}

void read_track(Source& source, const Box& trak, Header& header) {
  const Box minf = descend(source, trak, {"mdia", "minf"});
  for (const Box& reference : children(source, descend(source, minf, {"dinf", "dref"}), 8)) {
    const bool in_this_file = (source.number(reference.start, 4) & 1) != 0;
    if (!in_this_file && reference.end - reference.start > 5) refuse_references(source);
  }

  const std::string tkhd = content(source, descend(source, trak, {"tkhd"}));
  const std::uint64_t id = number_in(tkhd, number_in(tkhd, 0, 1) == 1 ? 20 : 12, 4);
  StatedTrack& track = header.tracks[static_cast<int>(id)];
  track.title = content(source, descend(source, trak, {"udta", "name"}));
  if (source.bytes(descend(source, trak, {"mdia", "hdlr"}).start + 8, 4) != "soun") return;

  const std::vector<Box> entries = children(source, descend(source, minf, {"stbl", "stsd"}), 8);
  if (!entries.empty()) track.channels = read_sample_entry(source, entries[0], header);
  const Box stts = descend(source, minf, {"stbl", "stts"});
  if (stts.end - stts.start >= 16)
    track.last_packet_length = static_cast<std::int64_t>(source.number(stts.end - 4, 4));
}

}  // namespace

Header read_mp4(Source& source) {
  constexpr std::uint64_t kEnd = INT64_MAX;
  Header header;
  auto moov = box_at(source, 0, kEnd);
  for (int i = 0; i < kMostChunks && moov && moov->type != "moov"; ++i)
    moov = box_at(source, moov->end, kEnd);
  const std::vector<Box> boxes = moov ? children(source, *moov) : std::vector<Box>{};
  for (const Box& box : boxes) {
    if (box.type == "rmra") refuse_references(source);
    if (box.type == "mvex") header.fragmented = true;
    if (box.type == "trak") read_track(source, box, header);
  }
  // Only fragments are sure to come in the order of their times.
  if (!header.fragmented) source.spool();
  return header;
}

}  // namespace soundstage::cli
