#pragma once

#include <array>
#include <map>
#include <vector>

#include "cli/media/audio_format.h"
#include "cli/media/chunks.h"
#include "cli/media/input/programmes.h"
#include "cli/media/input/source.h"

// What containers state and FFmpeg's demuxers pass over or get wrong.

namespace soundstage::cli {

/// What a track's channels are. Anything left empty is left to the decoder.
struct StatedChannels {
  Speakers speakers;
  /// Those of `speakers` that belong together, if the file says so.
  std::vector<Picks> programmes;
  /// FFmpeg writes its own order under the same tag.
  bool ffmpeg_differs = false;
  Content field = Content::kAuto;
  /// The file's channel for each of the field's, or else a row of gains for each.
  Picks picks;
  std::vector<std::vector<float>> adaptor;
  bool n3d = false;              ///< The scale of a field that is otherwise AmbiX.
  bool pair_may_follow = false;  ///< Two channels more than are picked are head-locked.
  std::string warning;
  Concern concern = Concern::kLoss;  ///< Of that.
  std::string refusal;
};

struct StatedTrack {
  StatedChannels channels;
  std::string title;
  /// The bodies of those in MP4's sample entry that FFmpeg does not carry over to a copy.
  std::map<std::string, std::string> boxes;
  // In the track's time base, and 0 if not stated:
  std::int64_t priming = 0;
  std::int64_t valid_length = 0;
  std::int64_t last_packet_length = 0;
};

struct Header {
  /// Bytes that the demuxer sees in place of the file's, by their offset.
  std::map<std::uint64_t, std::string> patches;
  /// Where the demuxer is to stop.
  std::uint64_t end = UINT64_MAX;
  /// A shorter file is truncated.
  std::optional<std::uint64_t> stated_size;
  /// Its length is a placeholder or wrong, so the audio runs to the end of the file.
  bool open_ended = false;
  bool fragmented = false;
  /// RIFX, whose samples FFmpeg 5 takes for little-endian.
  bool big_endian = false;
  /// Those that FFmpeg does not read.
  std::map<std::string, std::string> tags;
  /// The chunks of WAV, AIFF or CAF, by name, with the bodies of those that are of use.
  std::map<std::string, std::string> chunks;
  /// By AVStream::id.
  std::map<int, StatedTrack> tracks;

  /// Spools a pipe if part of the header follows the audio. Refuses a file that refers to others.
  static Header of(Source& source);

  void patch(std::uint64_t at, std::size_t count, std::uint64_t value, std::endian order);
};

/// WAV, RF64, BW64 and AMB.
Header read_wave(Source& source);
Header read_wave64(Source& source);
Header read_aiff(Source& source);
Header read_caf(Source& source);
Header read_mp4(Source& source);

/// From the body of `tkhd`.
int track_id(std::string_view track_header);
/// How many bytes lie ahead of the boxes in the body of a sound track's sample entry.
std::size_t sound_entry_fields(std::string_view entry);

/// Core Audio's AudioChannelLayout, which CAF, AIFF and QuickTime hold.
StatedChannels read_channel_layout(std::string_view layout);
/// The content of MP4's channel layout box.
StatedChannels read_chnl(std::string_view box);
/// What the mask of WAVEFORMATEXTENSIBLE says about a file of that many channels.
StatedChannels read_wave_mask(std::uint64_t mask, std::size_t channels);
/// The same for the two chunks of the Audio Definition Model,
StatedChannels read_adm(std::string_view chna, std::string_view axml, std::size_t channels);
/// and for the names and functions of iXML's tracks.
StatedChannels read_ixml(std::string_view xml, std::size_t channels);
/// Its notes of the production, which become tags of these names, in lower case.
inline constexpr std::array kIxmlNotes{"PROJECT", "SCENE", "TAKE",          "TAPE",
                                       "CIRCLED", "NOTE",  "TIMECODE_RATE", "TIMECODE_FLAG"};
std::map<std::string, std::string> read_ixml_notes(std::string_view xml);

/// The channels whose labels count up from `first`, in that order, if they make a full order.
Picks field_among(const std::vector<std::uint64_t>& labels, std::uint64_t first);
/// Whether that is all of an order from 1 to 7.
bool is_full_order(std::size_t channels);

}  // namespace soundstage::cli
