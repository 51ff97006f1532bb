// ISO base media files and QuickTime, with the SA3D box of Google's Spatial Audio RFC.

#include <soundstage/processor.h>

#include <algorithm>
#include <numeric>

#include "cli/media/input/headers/header.h"

namespace soundstage::cli {
namespace {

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
void show_as_quicktime(const Chunk& entry, const Chunk& pcmc, std::string_view body,
                       Header& header) {
  const std::uint64_t little = number_in(body, 4, 1) & 1;
  const std::uint64_t bits = number_in(body, 5, 1);
  const char* integers = little != 0 ? "sowt" : "twos";
  header.patches[entry.start - 4] = entry.id == "ipcm" ? integers : bits == 64 ? "fl64" : "fl32";
  header.patch(entry.start + 18, 2, bits, std::endian::big);
  header.patches[pcmc.start - 4] = "enda" + big_endian(little, 2);
}

void read_sample_entry(const Chunks& boxes, const Chunk& entry, StatedTrack& track,
                       Header& header) {
  // ISO's version 1 has no more fields than version 0, unlike QuickTime's.
  for (const std::size_t fields : {sound_entry_fields(boxes.body(entry, 10)), std::size_t{28}}) {
    for (const Chunk& box : boxes.all(entry, fields)) {
      if (box.id == "pcmC" && (entry.id == "ipcm" || entry.id == "fpcm"))
        show_as_quicktime(entry, box, boxes.body(box), header);
      if (box.id != "SA3D" && box.id != "chnl" && box.id != "chan" && box.id != "dec3") continue;
      const std::string& body = track.boxes[box.id] = boxes.body(box);
      if (box.id == "chnl") track.channels = read_chnl(body);
      if (box.id == "chan" && body.size() > 4) track.channels = read_channel_layout(body.substr(4));
    }
  }
  if (track.boxes.contains("SA3D")) track.channels = read_sa3d(track.boxes["SA3D"]);
}

void refuse_references(Source& source) {
  source.fail("it refers to media in other files, which the command does not open");
}

void read_track(Source& source, const Chunks& boxes, const Chunk& trak, Header& header) {
  const Chunk minf = boxes.find(trak, {"mdia", "minf"});
  for (const Chunk& reference : boxes.all(boxes.find(minf, {"dinf", "dref"}), 8)) {
    const bool in_this_file = (source.number(reference.start, 4) & 1) != 0;
    if (!in_this_file && reference.size() > 5) refuse_references(source);
  }

  StatedTrack& track = header.tracks[track_id(boxes.body(boxes.find(trak, {"tkhd"})))];
  track.title = boxes.body(boxes.find(trak, {"udta", "name"}));
  if (source.bytes(boxes.find(trak, {"mdia", "hdlr"}).start + 8, 4) != "soun") return;

  if (const auto entry = boxes.first(boxes.find(minf, {"stbl", "stsd"}), 8))
    read_sample_entry(boxes, *entry, track, header);
  const Chunk stts = boxes.find(minf, {"stbl", "stts"});
  if (stts.size() >= 16)
    track.last_packet_length = static_cast<std::int64_t>(source.number(stts.end() - 4, 4));
}

}  // namespace

int track_id(std::string_view track_header) {
  return static_cast<int>(number_in(track_header, number_in(track_header, 0, 1) == 1 ? 20 : 12, 4));
}

std::size_t sound_entry_fields(std::string_view entry) {
  const std::uint64_t version = number_in(entry, 8, 2);
  return version == 2 ? 64 : version == 1 ? 44 : 28;
}

Header read_mp4(Source& source) {
  const Chunks boxes(source, Chunks::kBoxes);
  Header header;
  for (const Chunk& box : boxes.all(boxes.find(Chunk::file(), {"moov"}))) {
    if (box.id == "rmra") refuse_references(source);
    if (box.id == "mvex") header.fragmented = true;
    if (box.id == "trak") read_track(source, boxes, box, header);
  }
  if (header.fragmented && source.is_seekable()) {
    // A fragment's samples follow it, and no index tells of those that are cut off with it.
    for (auto box = boxes.first(Chunk::file()); box; box = boxes.after(*box)) {
      if (box->id == "moof" && box->end() + 8 > source.size()) header.stated_size = box->end() + 8;
      box->number = 0;  // a film has more than a header may
    }
  }
  // Only fragments are sure to come in the order of their times.
  if (!header.fragmented) source.spool();
  return header;
}

}  // namespace soundstage::cli
