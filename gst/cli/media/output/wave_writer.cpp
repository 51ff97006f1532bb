#include <glib.h>

#include <algorithm>
#include <cstdlib>

#include "cli/media/bytes.h"
#include "cli/media/field_letters.h"
#include "cli/media/output/embedded_tags.h"
#include "cli/media/output/writer.h"

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

// What follows the first four bytes of each kind of GUID.
constexpr auto kPlainSubtype = "\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"sv;
constexpr auto kBFormatSubtype = "\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00"sv;
constexpr auto kWave64Riff = "\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\x00\x00"sv;
constexpr auto kWave64Chunk = "\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a"sv;
constexpr auto kWave64Summary =
    "\xbc\x94\x5f\x92\x5a\x52\xd2\x11\x86\xdc\x00\xc0\x4f\x8e\xdb\x8a"sv;
constexpr std::size_t kWave64ChunkHead = 24;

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

std::string riff_chunk(std::string_view id, const std::string& body) {
  return std::string(id) + little_endian(body.size(), 4) + body +
         std::string(body.size() % 2, '\0');
}

std::string wave64_chunk(std::string_view id, const std::string& body) {
  return std::string(id).append(id.size() == 4 ? kWave64Chunk : "") +
         little_endian(kWave64ChunkHead + body.size(), 8) + body +
         std::string(-body.size() % 8, '\0');
}

std::string format_body(const Encoding& encoding) {
  const bool extensible = encoding.bits > 16 || (encoding.mask != AV_CH_LAYOUT_MONO &&
                                                 encoding.mask != AV_CH_LAYOUT_STEREO);
  const int kind = encoding.bits == 32 ? 3 : 1;
  std::string body = little_endian(extensible ? 0xfffe : kind, 2) +
                     little_endian(encoding.channels(), 2) + little_endian(encoding.rate, 4) +
                     little_endian(encoding.rate * encoding.frame_bytes(), 4) +
                     little_endian(encoding.frame_bytes(), 2) + little_endian(encoding.bits, 2);
  if (!extensible) return body;
  body += little_endian(22, 2) + little_endian(encoding.bits, 2) + little_endian(encoding.mask, 4) +
          little_endian(kind, 4);
  return body.append(encoding.format.is_amb() ? kBFormatSubtype : kPlainSubtype);
}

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
  if (audio.field == Field::kFuma) {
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

/// Track names, by which field recorders say what a sound field's channels are.
std::string ixml_chunk(const AudioFormat& audio) {
  const auto element = [](const std::string& name, const std::string& content) {
    return "<" + name + ">" + content + "</" + name + ">";
  };
  std::string tracks = element("TRACK_COUNT", std::to_string(audio.layout.size()));
  for (std::size_t c = 0; c < audio.layout.size(); ++c) {
    const std::string number = std::to_string(c + 1);
    tracks +=
        element("TRACK", element("CHANNEL_INDEX", number) + element("INTERLEAVE_INDEX", number) +
                             element("NAME", field_channel_name(audio, c)));
  }
  return riff_chunk("iXML", R"(<?xml version="1.0" encoding="UTF-8"?>)" +
                                element("BWFXML", element("IXML_VERSION", "1.61") +
                                                      element("TRACK_LIST", tracks)));
}

class WaveWriter : public Writer {
 public:
  explicit WaveWriter(const Assignment& assignment)
      : encoding_(assignment.encoding),
        outlet_(assignment.outlet),
        wave64_(encoding_.format.family == Family::kWave64) {
    describe(assignment.annotations, assignment.warn);
    outlet_.write(0, header(std::nullopt));
  }

  void write(Packet packet) override {
    outlet_.write(outlet_.size(), av::bytes_of(*packet));
    data_bytes_ += packet->size;
  }

  void finish() override {
    if (!outlet_.can_seek()) return;
    // FFmpeg takes what pads a Wave64 file for audio, and nothing follows that needs it.
    if (!wave64_) outlet_.write(outlet_.size(), std::string(data_bytes_ % 2, '\0'));
    outlet_.write(0, header(outlet_.size()));
  }

 private:
  void describe(const Annotations& annotations, const Warn& warn) {
    const auto chunk = wave64_ ? wave64_chunk : riff_chunk;
    Tags rest = annotations.file_tags;
    rest.take_if(is_bookkeeping);
    if (rest.find("time_reference")) chunks_ += chunk("bext", broadcast_body(rest));
    const Tags all = rest;
    if (const Tags info = take_info(rest); !info.empty())
      chunks_ += wave64_ ? summary_chunk(info) : info_chunk(info);
    if (wave64_) {
      if (!rest.empty()) warn("these tags are left out of a .w64 file: " + rest.keys());
      return;
    }
    if (!annotations.chapters.empty())
      chunks_ += marker_chunks(annotations.chapters, encoding_.rate);
    if (encoding_.audio.field != Field::kNone && !encoding_.format.is_amb())
      chunks_ += ixml_chunk(encoding_.audio);
    if (!rest.empty() || !annotations.covers.empty())
      chunks_ += riff_chunk("id3 ", id3_tag(all, annotations.covers));
    if (!rest.empty())
      warn("these tags are kept only in an ID3 chunk, which many programs pass over: " +
           rest.keys());
  }

  /// Of the same length, whether the file's size is known or not.
  std::string header(std::optional<std::uint64_t> file_bytes) const {
    const std::uint64_t frames = data_bytes_ / encoding_.frame_bytes();
    const std::string format = format_body(encoding_);
    if (wave64_) {
      return std::string("riff").append(kWave64Riff) + little_endian(file_bytes.value_or(0), 8) +
             std::string("wave").append(kWave64Chunk) + wave64_chunk("fmt ", format) + chunks_ +
             std::string("data").append(kWave64Chunk) +
             little_endian(kWave64ChunkHead + data_bytes_, 8);
    }
    // EBU Tech 3306: a JUNK chunk keeps room for the 64-bit sizes, and all ones point to them. In a
    // stream, all ones mean that the audio goes on to the end.
    const bool large = file_bytes && *file_bytes - 8 > UINT32_MAX;
    if (large && encoding_.format.is_amb()) outlet_.fail("an .amb file holds 4 GiB at most");
    const auto size = [&](std::uint64_t value) {
      return little_endian(file_bytes && !large ? value : UINT32_MAX, 4);
    };
    const std::uint64_t riff_bytes = file_bytes.value_or(8) - 8;
    const std::string room =
        large ? riff_chunk("ds64", little_endian(riff_bytes, 8) + little_endian(data_bytes_, 8) +
                                       little_endian(frames, 8) + little_endian(0, 4))
              : riff_chunk("JUNK", std::string(28, '\0'));
    const bool counts_frames = encoding_.bits == 32 && outlet_.can_seek();
    return (large ? "RF64" : "RIFF") + size(riff_bytes) + "WAVE" +
           (encoding_.format.is_amb() ? "" : room) + riff_chunk("fmt ", format) +
           (counts_frames ? riff_chunk("fact", size(frames)) : "") + chunks_ + "data" +
           size(data_bytes_);
  }

  const Encoding& encoding_;
  Outlet& outlet_;
  bool wave64_;
  std::string chunks_;  ///< Those between the format and the audio.
  std::uint64_t data_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_wave_writer(const Assignment& assignment) {
  return std::make_unique<WaveWriter>(assignment);
}

}  // namespace soundstage::cli
