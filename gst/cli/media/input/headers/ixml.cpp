// The list of tracks in an iXML chunk. Workstations give each a function, such as its loudspeaker;
// field recorders give names, and for B-format use the letters.

#include <glib.h>

#include <algorithm>
#include <array>

#include "cli/media/field_letters.h"
#include "cli/media/input/headers/header.h"
#include "cli/media/track_functions.h"
#include "design/text.h"

namespace soundstage::cli {
namespace {

/// The longest of those sets of three letters or more that the text starts with, or 0.
std::size_t longest_set(std::string_view letters, std::span<const std::string_view> sets) {
  std::size_t longest = 0;
  for (const std::string_view set : sets) {
    if (set.size() >= 3 && letters.starts_with(set)) longest = set.size();
  }
  return longest;
}

/// The text of the first such element, which is taken off `xml` with all before it.
std::optional<std::string_view> take_element(std::string_view& xml, const std::string& name) {
  const std::size_t open = xml.find('<' + name + '>');
  const std::size_t close = xml.find("</" + name + '>', open);
  if (close == std::string_view::npos) return std::nullopt;
  const std::size_t start = open + name.size() + 2;
  const std::string_view content = xml.substr(start, close - start);
  xml.remove_prefix(close);
  return content;
}

std::string without_entities(std::string text) {
  for (const auto& [entity, letter] : {std::pair<std::string_view, char>{"&lt;", '<'},
                                       {"&gt;", '>'},
                                       {"&quot;", '"'},
                                       {"&apos;", '\''},
                                       {"&amp;", '&'}}) {
    for (auto at = text.find(entity); at != std::string::npos; at = text.find(entity, at + 1))
      text.erase(at + 1, entity.size() - 1)[at] = letter;
  }
  return text;
}

/// The last word in the element, so that "Ambi W" and "W" are the same.
std::string last_word(std::string_view xml, const std::string& name) {
  const std::string_view content = take_element(xml, name).value_or("");
  const auto in_word = [](char c) { return g_ascii_isalnum(c); };
  const auto last = std::find_if(content.rbegin(), content.rend(), in_word);
  return {std::find_if_not(last, content.rend(), in_word).base(), last.base()};
}

struct Track {
  std::string name;  ///< Or its function, if that is a component of a sound field.
  AVChannel speaker = AV_CHAN_UNKNOWN;
};

/// A function is a part and what it is part of, as in "ls-5.1", "acn0-foa" or "w-soundfield".
Track read_track(std::string_view xml) {
  Track track{last_word(xml, "name")};
  const std::vector<std::string> words =
      text::list_entries(take_element(xml, "function").value_or(""));
  if (words.size() != 1) return track;
  const std::string& function = words[0];
  std::string part = function.substr(0, function.find('-'));
  if (part.starts_with("acn") || function.ends_with("-soundfield")) return {part};
  // Here S and R are the side and the rear microphone.
  if (function.ends_with("-mid_side") || function.ends_with("-dms")) return track;
  if (function.ends_with("-mix")) part += 't';
  for (const auto& [known, speaker] : kTrackFunctions) {
    if (part == text::lower_case(known)) track.speaker = speakers_named(speaker)[0];
  }
  return track;
}

std::vector<Track> read_tracks(std::string_view xml, std::size_t channels) {
  std::vector<Track> tracks(channels);
  for (double count = 1; const auto track = take_element(xml, "track"); ++count) {
    // CHANNEL_INDEX is the recorder's input, which need not be the place in the file.
    const double place = text::to_number(last_word(*track, "interleave_index")).value_or(count);
    if (place >= 1 && place <= static_cast<double>(channels))
      tracks[static_cast<std::size_t>(place) - 1] = read_track(*track);
  }
  return tracks;
}

/// Nuendo calls the wide pair of its Atmos beds, 9.1.4 and 9.1.6, Lc and Rc.
void name_wide_pair(Speakers& speakers) {
  const Speakers bed = speakers_named("FL FR FC LFE BL BR FLC FRC SL SR TFL TFR TBL TBR TSL TSR");
  if (speakers != bed && speakers != Speakers(bed.begin(), bed.end() - 2)) return;
  std::ranges::replace(speakers, AV_CHAN_FRONT_LEFT_OF_CENTER, AV_CHAN_WIDE_LEFT);
  std::ranges::replace(speakers, AV_CHAN_FRONT_RIGHT_OF_CENTER, AV_CHAN_WIDE_RIGHT);
}

/// The channels that are named "acn0", "acn1" and so on.
Picks numbered_field(const std::vector<std::string>& names) {
  std::vector<std::uint64_t> numbers;
  for (const std::string& name : names) {
    const bool numbered = name.starts_with("acn") && name.size() > 3 && g_ascii_isdigit(name[3]);
    numbers.push_back(numbered ? std::strtoull(&name[3], nullptr, 10) : UINT64_MAX);
  }
  return field_among(numbers, 0);
}

/// The capsules of a tetrahedron, which makers spell as FLU or LFU.
bool is_a_format(std::vector<std::string> names) {
  for (std::string& name : names) std::sort(name.begin(), name.end());
  constexpr std::array kCapsules{"flu", "dfr", "bdl", "bru"};
  return std::all_of(kCapsules.begin(), kCapsules.end(), [&](const char* capsule) {
    return std::find(names.begin(), names.end(), capsule) != names.end();
  });
}

}  // namespace

StatedChannels read_ixml(std::string_view xml, std::size_t channels) {
  StatedChannels stated;
  std::vector<std::string> names;
  for (const Track& track : read_tracks(text::lower_case(xml), channels)) {
    names.push_back(track.name);
    stated.speakers.push_back(track.speaker);
  }
  name_wide_pair(stated.speakers);
  stated.picks = numbered_field(names);
  if (!stated.picks.empty()) {
    stated.field = Content::kAmbix;
    stated.pair_may_follow = std::ranges::max(stated.picks) < stated.picks.size();
    return stated;
  }
  std::string letters;
  for (const std::string& name : names)
    letters += name.size() == 1 ? g_ascii_toupper(name[0]) : ' ';
  const std::size_t first = std::min(letters.find('W'), letters.size());
  const std::size_t ambix = longest_set(letters.substr(first), kAmbixLetters);
  if (const std::size_t count = std::max(ambix, longest_set(letters.substr(first), kFumaLetters))) {
    stated.field = ambix > 0 ? Content::kAmbix : Content::kFuma;
    stated.pair_may_follow = ambix > 0 && first == 0;
    for (std::size_t c = 0; c < count; ++c) stated.picks.push_back(first + c);
    return stated;
  }
  if (is_a_format(names)) {
    stated.speakers.assign(channels, AV_CHAN_UNKNOWN);
    stated.concern = Concern::kGuess;
    stated.warning = "holds a microphone's capsules (A-format), not a sound field";
  }
  return stated;
}

std::map<std::string, std::string> read_ixml_notes(std::string_view xml) {
  // Sync points and the history, which come later, have elements of these names too.
  const std::size_t later = std::min(xml.find("<SYNC_POINT_LIST>"), xml.find("<HISTORY>"));
  std::map<std::string, std::string> notes;
  for (const std::string name : kIxmlNotes) {
    std::string_view rest = name.starts_with("TIMECODE") ? xml : xml.substr(0, later);
    const std::string_view content = take_element(rest, name).value_or("");
    if (!content.empty()) notes[text::lower_case(name)] = without_entities(std::string(content));
  }
  return notes;
}

}  // namespace soundstage::cli
