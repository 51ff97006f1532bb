// The Audio Definition Model in WAV: the list of tracks of ITU-R BS.2088, the common definitions of
// BS.2094, and the labels of loudspeakers that a file defines for itself.

#include <algorithm>
#include <charconv>

#include "cli/media/field_letters.h"
#include "cli/media/input/headers/header.h"
#include "design/text.h"

namespace soundstage::cli {
namespace {

enum Type { kLoudspeakers = 1, kObjects = 3, kAmbisonics = 4, kBinaural = 5 };

/// The common loudspeakers, from number 1.
constexpr const char* kCommonSpeakers =
    "FL FR FC LFE SDL SDR FLC FRC BC SL SR TC TFL TFC TFR TTL TBC TTR TSL TSR BFC BFL BFR WL WR "
    "BL BR BL BR TBL TBR LFE LFE2 TFL TFR FLC FRC WL WR TBC";
constexpr std::uint64_t kFirstOwnNumber = 0x1000;

/// One entry of the list.
struct Track {
  std::size_t channel;
  std::uint64_t type;
  std::uint64_t number;  ///< Of its format, within the type.
  std::string pack;
};

std::uint64_t hexadecimal(std::string_view digits) {
  std::uint64_t value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value, 16);
  return value;
}

/// An entry is a channel from 1, and three names such as ATU_00000001, AT_00010003_01 and
/// AP_00010002. Spare ones have channel 0.
std::vector<Track> tracks_in(std::string_view chna, std::size_t channels) {
  constexpr std::size_t kEntryBytes = 40;
  std::vector<Track> tracks;
  for (std::size_t at = 4; at + kEntryBytes <= chna.size() && tracks.size() < kMostChunks;
       at += kEntryBytes) {
    const std::uint64_t channel = number_in(chna, at, 2, std::endian::little);
    if (channel < 1 || channel > channels) continue;
    tracks.push_back({channel - 1, hexadecimal(chna.substr(at + 17, 4)),
                      hexadecimal(chna.substr(at + 21, 4)),
                      text::lower_case(chna.substr(at + 28, 11))});
  }
  std::ranges::stable_sort(tracks, {}, &Track::channel);
  return tracks;
}

/// A label of BS.2051, such as m+030, or of Dolby's beds; in lower case.
AVChannel speaker_labelled(std::string_view label) {
  constexpr std::pair<std::string_view, const char*> kWords[] = {
      {"lfe", "LFE"},    {"lfe1", "LFE"},  {"lfel", "LFE"},   {"lfe2", "LFE2"}, {"lfer", "LFE2"},
      {"m+sc", "FLC"},   {"m-sc", "FRC"},  {"rc_l", "FL"},    {"rc_r", "FR"},   {"rc_c", "FC"},
      {"rc_lfe", "LFE"}, {"rc_ls", "SDL"}, {"rc_rs", "SDR"},  {"rc_lss", "SL"}, {"rc_rss", "SR"},
      {"rc_lrs", "BL"},  {"rc_rrs", "BR"}, {"rc_lts", "TSL"}, {"rc_rts", "TSR"}};
  constexpr std::pair<std::string_view, double> kLayers[] = {
      {"b", -30}, {"m", 0}, {"u", 30}, {"uh", 45}, {"t", 90}};
  label.remove_prefix(label.rfind(':') + 1);  // it may end a URN
  for (const auto& [word, name] : kWords) {
    if (label == word) return speakers_named(name)[0];
  }
  const std::size_t sign = std::min(label.find_first_of("+-"), label.size());
  const std::optional<double> azimuth = text::to_number(label.substr(sign, 4));
  for (const auto& [layer, elevation] : kLayers) {
    if (azimuth && label.substr(0, sign) == layer) return speaker_at(*azimuth, elevation);
  }
  return AV_CHAN_UNKNOWN;
}

/// The loudspeakers that the XML defines, by their numbers, which their tracks' formats share.
std::map<std::uint64_t, AVChannel> own_speakers(const std::string& xml) {
  std::map<std::uint64_t, AVChannel> speakers;
  std::optional<std::uint64_t> number;
  for (const std::string& tag : text::split(xml, '<')) {
    const std::size_t end = tag.find('>');
    if (end == std::string::npos || tag.starts_with('/')) continue;
    if (const std::size_t id = tag.find("audiochannelformatid"); id < end) {
      const std::size_t name = tag.find("ac_0001", id);
      number = name < end ? std::optional(hexadecimal(tag.substr(name + 7, 4))) : std::nullopt;
    } else if (number && tag.find("speakerlabel") < end) {
      const std::vector<std::string> words = text::list_entries(tag.substr(end + 1));
      const AVChannel speaker = words.empty() ? AV_CHAN_UNKNOWN : speaker_labelled(words[0]);
      if (speaker != AV_CHAN_UNKNOWN) speakers.emplace(*number, speaker);
    }
  }
  return speakers;
}

Speakers speakers_of_pack(const std::vector<Track>& pack,
                          const std::map<std::uint64_t, AVChannel>& own) {
  Speakers common = speakers_named(pack[0].type == kBinaural ? "BIL BIR" : kCommonSpeakers);
  if (pack[0].pack == "ap_00010009") {
    // In 22.2, masks call the pair at 60 degrees the front pair.
    std::swap_ranges(&common[0], &common[2], &common[6]);
    common[0x17] = AV_CHAN_FRONT_LEFT;
    common[0x18] = AV_CHAN_FRONT_RIGHT;
  }
  Speakers speakers(pack.size(), AV_CHAN_UNKNOWN);
  for (std::size_t i = 0; i < pack.size(); ++i) {
    const Track& track = pack[i];
    if (track.type != kLoudspeakers && track.type != kBinaural) continue;
    if (track.number - 1 < common.size()) speakers[i] = common[track.number - 1];
    if (track.number >= kFirstOwnNumber && own.contains(track.number))
      speakers[i] = own.at(track.number);
  }
  return with_usual_names(std::move(speakers));
}

/// A file may use one pack several times, as for two languages.
std::vector<std::vector<Track>> packs_of(const std::vector<Track>& tracks) {
  std::vector<std::vector<Track>> packs;
  for (const Track& track : tracks) {
    const auto has_room = [&](const std::vector<Track>& pack) {
      // The pack of an order of Ambisonics holds those of the lower orders.
      return pack[0].type == track.type &&
             (track.type == kAmbisonics || pack[0].pack == track.pack) &&
             std::ranges::none_of(pack, [&](const Track& other) {
               return other.number == track.number || other.channel == track.channel;
             });
    };
    const auto found = std::ranges::find_if(packs, has_room);
    (found != packs.end() ? *found : packs.emplace_back()).push_back(track);
  }
  return packs;
}

/// The common components count in ACN order: from 1 in SN3D, 0x101 in N3D and 0x201 in FuMa.
void state_field(const std::vector<Track>& pack, std::size_t channels, StatedChannels& stated) {
  if (pack[0].number >= kFirstOwnNumber) return;
  const std::uint64_t scale = pack[0].number >> 8;
  std::vector<std::uint64_t> numbers(channels);
  for (const Track& track : pack) numbers[track.channel] = track.number;
  const Picks by_acn = field_among(numbers, scale << 8 | 1);
  const bool fuma = scale == 2;
  if (by_acn.size() != pack.size() || (fuma && by_acn.size() > kFumaLetters.back().size())) {
    stated.refusal = "its chna chunk states a sound field that is not all of an order from 1 to 7";
    return;
  }
  stated.field = fuma ? Content::kFuma : Content::kAmbix;
  stated.n3d = scale == 1;
  for (std::size_t c = 0; c < by_acn.size(); ++c)
    stated.picks.push_back(by_acn[fuma ? kAmbixLetters.back().find(kFumaLetters.back()[c]) : c]);
}

}  // namespace

StatedChannels read_adm(std::string_view chna, std::string_view axml, std::size_t channels) {
  const std::vector<Track> tracks = tracks_in(chna, channels);
  StatedChannels stated;
  if (tracks.empty()) return stated;
  const auto own = own_speakers(text::lower_case(axml));
  const auto packs = packs_of(tracks);
  stated.speakers.assign(channels, AV_CHAN_UNKNOWN);
  for (const std::vector<Track>& pack : packs) {
    if (pack[0].type == kObjects) continue;
    const Speakers speakers = speakers_of_pack(pack, own);
    Picks& programme = stated.programmes.emplace_back();
    for (std::size_t i = 0; i < pack.size(); ++i) {
      AVChannel& speaker = stated.speakers[programme.emplace_back(pack[i].channel)];
      if (speaker == AV_CHAN_UNKNOWN) speaker = speakers[i];
    }
  }
  // Some writers give each loudspeaker a pack of its own, which then says nothing.
  if (packs.size() == tracks.size() && std::ranges::count(stated.speakers, AV_CHAN_FRONT_LEFT) > 0)
    stated.programmes = programmes_in(stated.speakers);
  if (packs[0][0].type == kAmbisonics) state_field(packs[0], channels, stated);
  if (std::ranges::count(tracks, kObjects, &Track::type) == 0) return stated;

  stated.refusal =
      "it holds ADM objects, which the command cannot place; render it to loudspeakers first";
  const Picks bed = stated.programmes.empty() ? Picks{} : stated.programmes[0];
  if (bed.size() > 1 && is_whole(ChannelMap::of(speakers_among(stated.speakers, bed)).layout))
    stated.refusal += ", or take its bed alone with --channels " + channel_list(bed);
  return stated;
}

}  // namespace soundstage::cli
