#include "cli/media/output/wave_chunks.h"

#include <glib.h>

#include <algorithm>
#include <cstdlib>

#include "base/handles.h"
#include "cli/media/bytes.h"
#include "cli/media/channels.h"
#include "cli/media/field_letters.h"
#include "cli/media/input/headers/header.h"
#include "cli/media/output/tag_blocks.h"
#include "cli/media/track_functions.h"
#include "cli/names.h"

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

constexpr auto kWave64Summary =
    "\xbc\x94\x5f\x92\x5a\x52\xd2\x11\x86\xdc\x00\xc0\x4f\x8e\xdb\x8a"sv;

constexpr std::array<std::pair<const char*, const char*>, 11> kInfoKeys{{{"title", "INAM"},
                                                                         {"artist", "IART"},
                                                                         {"album", "IPRD"},
                                                                         {"track", "ITRK"},
                                                                         {"date", "ICRD"},
                                                                         {"genre", "IGNR"},
                                                                         {"comment", "ICMT"},
                                                                         {"copyright", "ICOP"},
                                                                         {"language", "ILNG"},
                                                                         {"encoded_by", "ITCH"},
                                                                         {"timecode", "ISMP"}}};

/// Those that are padding, drawings or sums of the old samples, or that are read and made anew.
constexpr std::string_view kUnmissedChunks =
    "fmt |fact|ds64|data|LIST|cue |id3 |ID3 |bext|iXML|JUNK|junk|PAD |FLLR|PEAK|levl|MD5 "
    "|minf|elm1|elmo|"
    "regn|umid|DGDA|ovwf|LGWV|AFAn|AFmd|COMM|SSND|FVER|NAME|AUTH|(c) "
    "|ANNO|CHAN|wave|desc|chan|pakt|kuki|"
    "info|uuid|free|peak|ovvw";

/// Why one of the origin's chunks cannot go on as it is; empty if it can.
std::string objection_to(const std::string& id, const std::string& body, const Origin& origin,
                         const Encoding& encoding) {
  if (id == "chna" || id == "dbmd" ||
      (id == "axml" && body.find("audioFormat") != std::string::npos))
    return "they describe the input's channels";
  if (body.empty()) return "the command does not know what they hold";
  if (body.size() >= kLongestChunk) return "they are longer than 1 MiB";
  if (encoding.format.family != Family::kWave)
    return encoding.format.a_file() + " cannot carry them";
  const bool counts_frames = id == "cart" || id == "smpl" || id == "acid";
  if (counts_frames && (origin.is_piece || encoding.rate != encoding.audio.rate))
    return "they count the frames of the whole input";
  return "";
}

/// The broadcast extension of EBU Tech 3285. Takes the tags that only it has a place for.
std::string broadcast_body(Tags& tags, const Header& source) {
  const std::uint64_t version =
      source.chunks.contains("bext")
          ? number_in(source.chunks.at("bext"), 346, 2, std::endian::little)
          : 1;
  // Version 2 has five measures of loudness, which would no longer be true.
  const std::string unmeasured = version >= 2 ? "\xff\x7f\xff\x7f\xff\x7f\xff\x7f\xff\x7f" : "";
  const auto field = [](const std::optional<std::string>& text, std::size_t size) {
    std::string bytes = text && text->size() <= size ? *text : "";
    bytes.resize(size);
    return bytes;
  };
  std::string body = field(tags.find("comment"), 256) + field(tags.find("encoded_by"), 32);
  body += field(tags.take("originator_reference"), 32) + field(tags.find("date"), 10);
  body += field(tags.take("origination_time"), 8);
  body += little_endian(
      std::strtoull(tags.take("time_reference").value_or("").c_str(), nullptr, 10), 8);
  std::string umid;
  const std::string digits = tags.take("umid").value_or("");
  for (std::size_t at = "0x"sv.size(); at + 1 < digits.size(); at += 2)
    umid += static_cast<char>(std::strtoul(digits.substr(at, 2).c_str(), nullptr, 16));
  return body + little_endian(version, 2) + field(umid, 64) + field(unmeasured, 190) +
         tags.take("coding_history").value_or("");
}

/// Takes the tags that have a four-letter INFO key, and gives them under it.
Tags take_info(Tags& tags) {
  Tags info = tags.take_if([](const Tag& tag) {
    return tag.key.size() == 4 && tag.key[0] == 'I' && tag.key != "ISRC" &&
           std::all_of(tag.key.begin(), tag.key.end(), [](char c) { return g_ascii_isupper(c); });
  });
  for (const auto& [key, id] : kInfoKeys) {
    if (const auto value = tags.take(key)) info.set(id, *value);
  }
  return info;
}

std::string marker_chunks(const std::vector<Chapter>& chapters, int rate) {
  std::string points = little_endian(chapters.size(), 4);
  std::string labels = "adtl";
  for (std::size_t i = 0; i < chapters.size(); ++i) {
    const std::string id = little_endian(i + 1, 4);
    const std::string frame = little_endian(
        std::clamp<std::int64_t>(av_rescale(chapters[i].start, rate, AV_TIME_BASE), 0, UINT32_MAX),
        4);
    points.append(id).append(frame).append("data").append(8, '\0').append(frame);
    if (const auto title = chapters[i].tags.find("title"))
      labels += riff_chunk("labl", id + *title + '\0');
  }
  return riff_chunk("cue ", points) + riff_chunk("LIST", labels);
}

std::string field_channel_name(const AudioFormat& audio, std::size_t channel) {
  const std::size_t count = audio.layout.size();
  if (audio.layout.content() == Content::kFuma) {
    const auto* letters =
        std::find_if(kFumaLetters.begin(), kFumaLetters.end() - 1,
                     [count](std::string_view each) { return each.size() == count; });
    return std::string(letters->substr(channel % letters->size(), 1));
  }
  const std::size_t side = ambix_order(count).value_or(0) + 1;
  if (channel >= side * side) return channel == side * side ? "L" : "R";
  return side <= 4 ? std::string(1, kAmbixLetters.back()[channel])
                   : "ACN" + std::to_string(channel);
}

/// The channels lie in the order of the mask's bits.
std::string speaker_function(std::uint64_t mask, std::size_t channel) {
  for (; channel > 0; --channel) mask &= mask - 1;
  const auto* found = std::ranges::find(
      kTrackFunctions, std::countr_zero(mask),
      [](const TrackFunction& each) { return static_cast<int>(speakers_named(each.speaker)[0]); });
  return std::string(found->function) + "-GENERIC";
}

std::string element(const std::string& name, const std::string& content) {
  return content.empty() ? "" : "<" + name + ">" + content + "</" + name + ">";
}

/// Takes the tags that are iXML's notes.
std::string note_elements(Tags& tags) {
  std::string notes;
  std::string speed;
  for (const std::string name : kIxmlNotes) {
    const std::string text =
        gst::take_string(g_utf8_make_valid(tags.take(name).value_or("").c_str(), -1));
    (name.starts_with("TIMECODE") ? speed : notes) +=
        element(name, gst::take_string(g_markup_escape_text(text.c_str(), -1)));
  }
  return notes + element("SPEED", speed);
}

/// Says what no mask can: a sound field's channels by their names, as field recorders do, and
/// loudspeakers by their functions, as workstations do.
std::string track_list(const Encoding& encoding) {
  const AudioFormat& audio = encoding.audio;
  if (encoding.format.is_amb() || (!audio.layout.is_field() && encoding.mask <= kWaveSpeakers))
    return "";
  std::string tracks = element("TRACK_COUNT", std::to_string(audio.layout.size()));
  for (std::size_t c = 0; c < audio.layout.size(); ++c) {
    const std::string number = std::to_string(c + 1);
    const std::string what = audio.layout.is_field()
                                 ? element("NAME", field_channel_name(audio, c))
                                 : element("FUNCTION", speaker_function(encoding.mask, c));
    tracks += element(
        "TRACK", element("CHANNEL_INDEX", number) + element("INTERLEAVE_INDEX", number) + what);
  }
  return element("TRACK_LIST", tracks);
}

}  // namespace

std::string riff_chunk(std::string_view id, const std::string& body) {
  return std::string(id) + little_endian(body.size(), 4) + body +
         std::string(body.size() % 2, '\0');
}

std::string wave64_chunk(std::string_view id, const std::string& body) {
  return std::string(id).append(id.size() == 4 ? kWave64ChunkGuid : "") +
         little_endian(kWave64ChunkHead + body.size(), 8) + body +
         std::string(-body.size() % 8, '\0');
}

std::map<std::string, std::string> chunks_kept(const Origin& origin, const Encoding& encoding,
                                               const Warn& warn) {
  std::map<std::string, std::string> kept;
  std::map<std::string, std::vector<std::string>> lost;  // by cause
  for (const auto& [id, body] : origin.header.chunks) {
    const bool named = std::ranges::all_of(id, [](char c) { return g_ascii_isprint(c); });
    if (!named || kUnmissedChunks.find(id) != std::string_view::npos) continue;
    // By itself it is a list of loudspeakers, which the output states in its own way.
    if (id == "chna" && !origin.header.chunks.contains("axml")) continue;
    const std::string cause = objection_to(id, body, origin, encoding);
    if (cause.empty()) kept[id] = body;
    if (!cause.empty()) lost[cause].push_back(id);
  }
  for (const auto& [cause, ids] : lost)
    warn({Concern::kLoss, "these chunks are left out, since " + cause + ": " + joined(ids)});
  return kept;
}

std::string annotation_chunks(const Assignment& assignment) {
  const Annotations& annotations = assignment.annotations;
  const Encoding& encoding = assignment.tracks[0].encoding;
  const Warn& warn = assignment.warn;
  const bool wave64 = encoding.format.family == Family::kWave64;
  std::string chunks;
  const auto chunk = wave64 ? wave64_chunk : riff_chunk;
  Tags rest = annotations.file_tags;
  rest.take_if(is_bookkeeping);
  if (rest.find("time_reference"))
    chunks += chunk("bext", broadcast_body(rest, assignment.origin.header));
  const Tags all = rest;
  rest.take_if([](const Tag& tag) { return tag.value.empty(); });
  if (const Tags info = take_info(rest); !info.empty())
    chunks += wave64 ? chunk(kWave64Summary, summary_list(info)) : chunk("LIST", info_list(info));
  if (wave64) {
    if (!rest.empty())
      warn({Concern::kLoss, "these tags are left out of a .w64 file: " + rest.keys()});
    return chunks;
  }
  if (!annotations.chapters.empty()) chunks += marker_chunks(annotations.chapters, encoding.rate);
  for (const auto& [id, body] : annotations.chunks) chunks += chunk(id, body);
  if (!rest.empty() || !annotations.covers.empty())
    chunks += chunk("id3 ", id3_tag(all, annotations.covers, {}));
  if (const std::string ixml = note_elements(rest) + track_list(encoding); !ixml.empty()) {
    chunks += chunk("iXML", R"(<?xml version="1.0" encoding="UTF-8"?>)" +
                                element("BWFXML", element("IXML_VERSION", "1.61") + ixml));
  }
  if (!rest.empty())
    warn({Concern::kSettings,
          "these tags are kept only in an ID3 chunk, which many programs pass over: " +
              rest.keys()});
  return chunks;
}

}  // namespace soundstage::cli
