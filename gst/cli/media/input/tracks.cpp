#include "cli/media/input/tracks.h"

#include <gst/tag/tag.h>

#include <algorithm>

#include "cli/failure.h"
#include "core/text.h"

namespace soundstage::cli {
namespace {

std::string language_of(const AVStream& stream) {
  const AVDictionaryEntry* entry = av_dict_get(stream.metadata, "language", nullptr, 0);
  return entry != nullptr ? entry->value : "";
}

/// The same for "fr", "FRA", "fre" and "fr-CA".
std::string plain_language(const std::string& code) {
  const std::string lower = text::lower_case(code.substr(0, code.find_first_of("-_")));
  const char* two_letters = gst_tag_get_language_code_iso_639_1(lower.c_str());
  return two_letters != nullptr ? two_letters : lower;
}

bool is_default(const AVStream* stream) {
  return (stream->disposition & AV_DISPOSITION_DEFAULT) != 0;
}

/// Such as "2 (fre, ac3, 6 channels)".
std::string describe(const std::vector<const AVStream*>& tracks, std::size_t index) {
  const AVCodecParameters& codec = *tracks[index]->codecpar;
  std::string language = language_of(*tracks[index]);
  std::erase_if(language, [](char c) { return !g_ascii_isgraph(c); });
  const int channels = codec.ch_layout.nb_channels;
  return std::to_string(index + 1) + " (" + (language.empty() ? "" : language + ", ") +
         avcodec_get_name(codec.codec_id) + ", " + std::to_string(channels) +
         (channels == 1 ? " channel)" : " channels)");
}

}  // namespace

const AVStream& choose_track(const AVFormatContext& container, const InputOptions& options,
                             const Warn& warn) {
  std::vector<const AVStream*> tracks;
  for (const AVStream* stream : av::streams_of(container)) {
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO) tracks.push_back(stream);
  }
  if (tracks.empty()) fail_reading(options.path, "it has no audio");

  if (options.track.empty()) {
    const auto marked = std::find_if(tracks.begin(), tracks.end(), is_default);
    if (marked != tracks.begin() && marked != tracks.end()) {
      warn("audio track " + describe(tracks, 0) + " is processed, although track " +
           describe(tracks, marked - tracks.begin()) + " is marked default; --track chooses");
    }
    return *tracks[0];
  }
  std::string listed;
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    const std::string language = language_of(*tracks[i]);
    if (options.track == std::to_string(i + 1) ||
        plain_language(options.track) == plain_language(language.empty() ? "und" : language))
      return *tracks[i];
    listed += (i > 0 ? ", " : "") + describe(tracks, i);
  }
  throw Failure(Exit::kBadUsage, in_quotes(options.path) + " has no audio track " +
                                     in_quotes(options.track) + "; it has " + listed);
}

std::string tag_of(const AVFormatContext& container, const AVStream& stream, const char* name) {
  for (const AVDictionary* tags : {stream.metadata, container.metadata}) {
    if (const AVDictionaryEntry* entry = av_dict_get(tags, name, nullptr, 0)) return entry->value;
  }
  return "";
}

}  // namespace soundstage::cli
