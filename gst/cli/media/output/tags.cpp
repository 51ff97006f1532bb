#include "cli/media/output/tags.h"

#include <glib.h>

#include <algorithm>

#include "cli/media/output/packets.h"
#include "cli/names.h"

namespace soundstage::cli {

bool Tag::is(std::initializer_list<std::string_view> names) const {
  return std::ranges::any_of(names, [&](std::string_view name) {
    const bool start = name.ends_with('*');
    return (start || key.size() == name.size()) &&
           g_ascii_strncasecmp(key.c_str(), name.data(), name.size() - (start ? 1 : 0)) == 0;
  });
}

Tags::Tags(const AVDictionary* entries) {
  const AVDictionaryEntry* entry = nullptr;
  while ((entry = av_dict_get(entries, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr)
    tags_.push_back({entry->key, entry->value});
}

std::optional<std::string> Tags::find(std::string_view key) const {
  for (const Tag& tag : tags_) {
    if (tag.is({key})) return tag.value;
  }
  return std::nullopt;
}

void Tags::set(const std::string& key, const std::string& value) {
  std::erase_if(
      tags_, [&](const Tag& tag) { return g_ascii_strcasecmp(tag.key.c_str(), key.c_str()) == 0; });
  tags_.push_back({key, value});
}

std::optional<std::string> Tags::take(std::string_view key) {
  std::optional<std::string> value = find(key);
  std::erase_if(tags_, [key](const Tag& tag) { return tag.is({key}); });
  return value;
}

void Tags::copy_to(AVDictionary** entries) const {
  for (const Tag& tag : tags_)
    av::require_memory(av_dict_set(entries, tag.key.c_str(), tag.value.c_str(), 0));
}

std::string Tags::keys() const {
  std::vector<std::string> keys;
  keys.reserve(tags_.size());
  for (const Tag& tag : tags_) keys.push_back(tag.key);
  return joined(keys);
}

bool is_bookkeeping(const Tag& tag) {
  return tag.is({"major_brand", "minor_version", "compatible_brands", "vendor_id", "handler_name",
                 "encoder", "creation_time", "file_package_umid", "reel_umid"});
}

bool is_statistic(const Tag& tag) {
  return tag.is({"BPS", "BPS-*", "DURATION", "DURATION-*", "NUMBER_OF_BYTES*", "NUMBER_OF_FRAMES*",
                 "_STATISTICS_*", "variant_bitrate"});
}

bool is_outdated(const Tag& tag) {
  return is_statistic(tag) || tag.is({"REPLAYGAIN_*",
                                      "R128_*",
                                      "MP3GAIN_*",
                                      "RVA2",
                                      "RVAD",
                                      "iTunNORM",
                                      "iTunSMPB",
                                      "id3v2_priv.PeakValue",
                                      "id3v2_priv.AverageLevel",
                                      "PeakValue",
                                      "AverageLevel",
                                      "WAVEFORMATEXTENSIBLE_CHANNEL_MASK",
                                      "VALID_BITS",
                                      "HDCD",
                                      "TLEN",
                                      "IsVBR",
                                      "encoder",
                                      "encoder-*",
                                      "ENCODER_OPTIONS",
                                      "ENCODER_SETTINGS",
                                      "Encoding Params",
                                      "approximate duration in seconds"});
}

}  // namespace soundstage::cli
