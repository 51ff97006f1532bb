#include "cli/media/output/wave_chunks.h"

#include <glib.h>

#include <algorithm>
#include <cstdlib>

#include "cli/media/bytes.h"
#include "cli/media/channels.h"
#include "cli/media/field_letters.h"
#include "cli/media/output/embedded_tags.h"
#include "cli/media/track_functions.h"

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

/// The broadcast extension, EBU Tech 3285 version 1. Takes the tags that only it has a place for.
std::string broadcast_body(Tags& tags) {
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
  return body + little_endian(1, 2) + field(umid, 64) + std::string(190, '\0') +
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

std::string info_chunk(const Tags& info) {
  std::string body = "INFO";
  for (const Tag& tag : info) body += riff_chunk(tag.key, tag.value + '\0');
  return riff_chunk("LIST", body);
}

/// Wave64's form of INFO, in UTF-16.
std::string summary_chunk(const Tags& info) {
  std::string entries;
  for (const Tag& tag : info) {
    const std::unique_ptr<gchar, decltype(&g_free)> valid(g_utf8_make_valid(tag.value.c_str(), -1),
                                                          g_free);
    glong count = 0;
    const std::unique_ptr<gunichar2, decltype(&g_free)> units(
        g_utf8_to_utf16(valid.get(), -1, nullptr, &count, nullptr), g_free);
    entries += tag.key + little_endian(2 * (count + 1), 4);
    for (glong i = 0; i <= count; ++i) entries += little_endian(units.get()[i], 2);
  }
  return wave64_chunk(kWave64Summary, little_endian(info.end() - info.begin(), 4) + entries);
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

/// Says what no mask can: a sound field's channels by their names, as field recorders do, and
/// loudspeakers by their functions, as workstations do.
std::string ixml_chunk(const Encoding& encoding) {
  const AudioFormat& audio = encoding.audio;
  const auto element = [](const std::string& name, const std::string& content) {
    return "<" + name + ">" + content + "</" + name + ">";
  };
  std::string tracks = element("TRACK_COUNT", std::to_string(audio.layout.size()));
  for (std::size_t c = 0; c < audio.layout.size(); ++c) {
    const std::string number = std::to_string(c + 1);
    const std::string what = audio.layout.is_field()
                                 ? element("NAME", field_channel_name(audio, c))
                                 : element("FUNCTION", speaker_function(encoding.mask, c));
    tracks += element(
        "TRACK", element("CHANNEL_INDEX", number) + element("INTERLEAVE_INDEX", number) + what);
  }
  return riff_chunk("iXML", R"(<?xml version="1.0" encoding="UTF-8"?>)" +
                                element("BWFXML", element("IXML_VERSION", "1.61") +
                                                      element("TRACK_LIST", tracks)));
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

std::string annotation_chunks(const Annotations& annotations, const Encoding& encoding,
                              const Warn& warn) {
  const bool wave64 = encoding.format.family == Family::kWave64;
  std::string chunks;
  const auto chunk = wave64 ? wave64_chunk : riff_chunk;
  Tags rest = annotations.file_tags;
  rest.take_if(is_bookkeeping);
  if (rest.find("time_reference")) chunks += chunk("bext", broadcast_body(rest));
  const Tags all = rest;
  if (const Tags info = take_info(rest); !info.empty())
    chunks += wave64 ? summary_chunk(info) : info_chunk(info);
  if (wave64) {
    if (!rest.empty())
      warn({Concern::kLoss, "these tags are left out of a .w64 file: " + rest.keys()});
    return chunks;
  }
  if (!annotations.chapters.empty()) chunks += marker_chunks(annotations.chapters, encoding.rate);
  if ((encoding.audio.layout.is_field() && !encoding.format.is_amb()) ||
      encoding.mask > kWaveSpeakers)
    chunks += ixml_chunk(encoding);
  if (!rest.empty() || !annotations.covers.empty())
    chunks += riff_chunk("id3 ", id3_tag(all, annotations.covers));
  if (!rest.empty())
    warn({Concern::kSettings,
          "these tags are kept only in an ID3 chunk, which many programs pass over: " +
              rest.keys()});
  return chunks;
}

}  // namespace soundstage::cli
