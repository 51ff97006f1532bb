#include "cli/media/input/tracks.h"

#include <gst/tag/tag.h>

#include <algorithm>
#include <span>

#include "cli/failure.h"
#include "cli/media/input/frames.h"
#include "design/text.h"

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

std::string plain_language_of(const AVStream& track) {
  const std::string language = language_of(track);
  return plain_language(language.empty() ? "und" : language);
}

bool is_default(const AVStream* track) {
  return (track->disposition & AV_DISPOSITION_DEFAULT) != 0;
}

/// Not a description or a commentary, which many files mark only in the title.
bool is_main(const AVStream* track) {
  constexpr int kBeside = AV_DISPOSITION_COMMENT | AV_DISPOSITION_DESCRIPTIONS |
                          AV_DISPOSITION_VISUAL_IMPAIRED | AV_DISPOSITION_HEARING_IMPAIRED;
  const AVDictionaryEntry* entry = av_dict_get(track->metadata, "title", nullptr, 0);
  const std::string title = text::lower_case(entry != nullptr ? entry->value : "");
  return (track->disposition & kBeside) == 0 && title.find("commentary") == std::string::npos &&
         title.find("descri") == std::string::npos;
}

int channels_of(const AVStream* track) {
  return track->codecpar->ch_layout.nb_channels;
}

/// Whether they could be parts of one mix. Some writers state the language of the first part only.
bool are_akin(const AVStream* a, const AVStream* b) {
  const std::string first = plain_language_of(*a);
  const std::string second = plain_language_of(*b);
  return (first == second || first == "und" || second == "und") && is_main(a) == is_main(b) &&
         a->codecpar->sample_rate == b->codecpar->sample_rate;
}

bool has(const Speakers& labels, AVChannel label) {
  return std::ranges::find(labels, label) != labels.end();
}

bool is_matrixed(AVChannel label) {
  return label == AV_CHAN_STEREO_LEFT || label == AV_CHAN_STEREO_RIGHT;
}

bool has_front_pair(const Speakers& labels) {
  return (has(labels, AV_CHAN_FRONT_LEFT) && has(labels, AV_CHAN_FRONT_RIGHT)) ||
         (has(labels, AV_CHAN_STEREO_LEFT) && has(labels, AV_CHAN_STEREO_RIGHT));
}

/// Whether a track with these can be a programme by itself. Mono is labelled as the centre is.
bool stands_alone(const Speakers& labels) {
  return has_front_pair(labels) || labels == std::vector{AV_CHAN_FRONT_CENTER};
}

/// Whether each has a loudspeaker of its own. Lt and Rt have no others beside them.
bool is_one_mix(const Speakers& labels) {
  return std::ranges::all_of(labels, [&](AVChannel label) {
    return label != AV_CHAN_UNKNOWN && std::ranges::count(labels, label) == 1 &&
           is_matrixed(label) == is_matrixed(labels[0]);
  });
}

/// How many of these tracks, from the first on, are by their labels the parts of one mix.
std::size_t parts_of_mix(std::span<const AVStream* const> tracks, const Header& header) {
  Speakers labels;
  std::size_t parts = 0;
  bool split = false;
  for (; parts < tracks.size() && are_akin(tracks[0], tracks[parts]); ++parts) {
    const Speakers own = labels_of(*tracks[parts], header);
    Speakers all = labels;
    append_labels(all, own);
    if (own.empty() || !is_one_mix(all)) break;
    labels = std::move(all);
    split = split || !stands_alone(own);
  }
  return split && has_front_pair(labels) ? parts : 1;
}

/// The tracks of each mix that the file holds.
std::vector<Tracks> mixes_in(std::span<const AVStream* const> tracks, const Header& header) {
  std::vector<Tracks> mixes;
  while (!tracks.empty()) {
    std::size_t parts = parts_of_mix(tracks, header);
    // A mono programme ahead of a mix that has a centre of its own.
    if (parts_of_mix(tracks.subspan(1), header) > parts &&
        stands_alone(labels_of(*tracks[0], header)))
      parts = 1;
    mixes.emplace_back(tracks.begin(), tracks.begin() + static_cast<std::ptrdiff_t>(parts));
    tracks = tracks.subspan(parts);
  }
  return mixes;
}

/// Such as "2 (fre, ac3, 6 channels)".
std::string describe(const Tracks& tracks, std::size_t index) {
  const AVCodecParameters& codec = *tracks[index]->codecpar;
  std::string language = language_of(*tracks[index]);
  std::erase_if(language, [](char c) { return !g_ascii_isgraph(c); });
  const int channels = codec.ch_layout.nb_channels;
  return std::to_string(index + 1) + " (" + (language.empty() ? "" : language + ", ") +
         avcodec_get_name(codec.codec_id) + ", " + std::to_string(channels) +
         (channels == 1 ? " channel)" : " channels)");
}

[[noreturn]] void fail_absent(const Tracks& tracks, const std::string& path,
                              const std::string& wanted) {
  std::string listed;
  for (std::size_t i = 0; i < tracks.size(); ++i)
    listed += (i > 0 ? ", " : "") + describe(tracks, i);
  throw Failure(Exit::kBadUsage, in_quotes(path) + " has no audio track " + in_quotes(wanted) +
                                     "; it has " + listed);
}

Tracks by_number(const Tracks& tracks, const InputOptions& options) {
  Tracks chosen;
  for (const std::size_t index : options.tracks) {
    if (index >= tracks.size()) fail_absent(tracks, options.path, std::to_string(index + 1));
    chosen.push_back(tracks[index]);
  }
  return chosen;
}

/// The one that a player would pick.
const AVStream* foremost(const Tracks& tracks, const InputOptions& options) {
  Tracks eligible = tracks;
  const bool any = options.language.empty();
  std::erase_if(eligible, [&](const AVStream* track) {
    return !any && plain_language_of(*track) != plain_language(options.language);
  });
  if (eligible.empty()) fail_absent(tracks, options.path, options.language);
  return std::ranges::max(eligible, {}, [&](const AVStream* track) {
    return any ? std::pair(is_default(track), is_main(track))
               : std::pair(is_main(track), is_default(track));
  });
}

}  // namespace

Tracks audio_tracks(const AVFormatContext& container) {
  Tracks tracks;
  for (const AVStream* stream : av::streams_of(container)) {
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO) tracks.push_back(stream);
  }
  return tracks;
}

std::string numbers_of(const Tracks& some, const Tracks& all) {
  Picks places;
  for (const AVStream* track : some) places.push_back(std::ranges::find(all, track) - all.begin());
  return channel_list(places);
}

std::vector<Tracks> choose_tracks(const AVFormatContext& container, const Header& header,
                                  const InputOptions& options, const Warn& warn) {
  const Tracks tracks = audio_tracks(container);
  if (tracks.empty()) fail_reading(options.path, "it has no audio");
  if (options.all_tracks) return mixes_in(tracks, header);
  if (!options.tracks.empty()) return {by_number(tracks, options)};

  const AVStream* chosen = foremost(tracks, options);
  Tracks loose;  // Mono tracks that may be the other loudspeakers of the chosen one.
  for (const Tracks& mix : mixes_in(tracks, header)) {
    if (mix.size() > 1 && std::ranges::count(mix, chosen) > 0) return {mix};
    if (mix.size() == 1 && channels_of(mix[0]) == 1 && are_akin(chosen, mix[0]))
      loose.push_back(mix[0]);
  }
  if (loose.size() >= 3 && channels_of(chosen) <= 2) {
    throw Failure(Exit::kBadUsage,
                  in_quotes(options.path) + " has " + std::to_string(loose.size()) +
                      " mono tracks, and does not say what they are; --track " +
                      numbers_of(loose, tracks) +
                      " joins them, --input-layout then names their loudspeakers, and --track " +
                      numbers_of({chosen}, tracks) + " takes that track alone");
  }
  if (loose.size() == 2 && channels_of(chosen) == 1) {
    warn({Concern::kLoss, "only one of the two mono tracks of " + in_quotes(options.path) +
                              " is processed; --track " + numbers_of(loose, tracks) +
                              " joins them as stereo"});
  }
  return {Tracks{chosen}};
}

Speakers labels_of(const AVStream& track, const Header& header) {
  const AVCodecParameters& codec = *track.codecpar;
  Speakers labels = speakers_of(codec.ch_layout);
  const auto found = header.tracks.find(track.id);
  const StatedChannels stated =
      found != header.tracks.end() ? found->second.channels : StatedChannels{};
  if (labels.size() == 1) {
    // The header's reading takes a track for a whole layout, so a lone wide left is front left.
    const bool plain = labels[0] == AV_CHAN_UNKNOWN || labels[0] == AV_CHAN_FRONT_CENTER;
    if (plain && stated.speakers.size() == 1) labels = stated.speakers;
    // Writers label a centre as mono, or not at all.
    std::ranges::replace(labels, AV_CHAN_UNKNOWN, AV_CHAN_FRONT_CENTER);
    return labels;
  }
  // The decoders of other codecs have an order of their own.
  const bool holds = is_pcm(codec.codec_id) && !stated.ffmpeg_differs;
  return holds && stated.speakers.size() == labels.size() ? stated.speakers : labels;
}

/// By itself, QuickTime's surround pair is at the rear. With a rear pair after it, it is at the
/// side.
void append_labels(Speakers& labels, const Speakers& more) {
  for (const auto& [rear, side] : {std::pair{AV_CHAN_BACK_LEFT, AV_CHAN_SIDE_LEFT},
                                   {AV_CHAN_BACK_RIGHT, AV_CHAN_SIDE_RIGHT}}) {
    if (has(more, rear) && !has(labels, side)) std::ranges::replace(labels, rear, side);
  }
  labels.insert(labels.end(), more.begin(), more.end());
}

std::string tag_of(const AVFormatContext& container, const AVStream& stream, const char* name) {
  for (const AVDictionary* tags : {stream.metadata, container.metadata}) {
    if (const AVDictionaryEntry* entry = av_dict_get(tags, name, nullptr, 0)) return entry->value;
  }
  return "";
}

}  // namespace soundstage::cli
