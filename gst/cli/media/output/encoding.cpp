#include "cli/media/output/encoding.h"

#include <algorithm>
#include <cmath>

#include "cli/failure.h"
#include "cli/media/channels.h"
#include "cli/media/output/dolby.h"
#include "cli/names.h"
#include "space/field_format.h"

namespace soundstage::cli {
namespace {

constexpr int kHighestVorbisRate = 200000;

[[noreturn]] void refuse(const std::string& cause) {
  throw Failure(Exit::kBadUsage, cause);
}

template <class Range, class Value>
bool has(const Range& range, const Value& value) {
  return std::find(range.begin(), range.end(), value) != range.end();
}

/// Most codecs have one name for a single surround pair, at the sides or at the rear.
std::uint64_t with_rear_pair(std::uint64_t mask) {
  constexpr std::uint64_t kSides = AV_CH_SIDE_LEFT | AV_CH_SIDE_RIGHT;
  if ((mask & ~AV_CH_LAYOUT_3POINT1) != kSides) return mask;
  return (mask & ~kSides) | AV_CH_BACK_LEFT | AV_CH_BACK_RIGHT;
}

/// The mask to state, if it can carry the audio.
std::optional<std::uint64_t> fit(const OutputFormat& format, const Carriage& carriage,
                                 const AudioFormat& audio) {
  const std::size_t channels = audio.layout.size();
  const auto mask_if = [](bool fits, std::uint64_t mask = 0) {
    return fits ? std::optional(mask) : std::nullopt;
  };
  const auto takes = [&](Carriage::Extra extra) { return (carriage.extras & extra) != 0; };
  if (channels > carriage.most_channels) return std::nullopt;
  if (audio.layout.content() == Content::kFuma) return mask_if(takes(Carriage::kFuma));
  if (audio.layout.content() == Content::kAmbix) {
    // An .amb file gets it as FuMa, which ends at the third order and has no head-locked pair.
    const bool has_order = format.is_amb() ? FieldFormat::full_order(channels).value_or(4) <= 3
                                           : ambix_order(channels).has_value();
    return mask_if(takes(Carriage::kAmbix) && has_order);
  }
  if (audio.layout.mask() == 0) return mask_if(takes(Carriage::kUnpositioned));
  const std::uint64_t mask = ChannelMap::of(audio.layout).av_mask;
  if (takes(Carriage::kAnySpeakers)) return mask_if(mask != 0, mask);
  if (takes(Carriage::kAnyWaveMask)) return mask_if(mask != 0 && mask <= kWaveSpeakers, mask);
  if (has(carriage.masks, mask)) return mask;
  return mask_if(has(carriage.masks, with_rear_pair(mask)), with_rear_pair(mask));
}

/// The names of the format's codecs that pass the test.
template <class Test>
std::vector<std::string> codecs_that(const OutputFormat& format, Test test) {
  std::vector<std::string> names;
  for (const Carriage& carriage : format.carriages) {
    if (test(carriage) && !has(names, carriage.codec)) names.push_back(carriage.codec);
  }
  return names;
}

std::string or_codec(const std::vector<std::string>& names) {
  return names.empty() ? "" : "; --codec can be " + joined(names);
}

[[noreturn]] void refuse_channels(const OutputFormat& format, const std::string& codec,
                                  const AudioFormat& audio) {
  const auto able_codecs = [&](const OutputFormat& each) {
    return codecs_that(each,
                       [&](const Carriage& way) { return fit(each, way, audio).has_value(); });
  };
  std::vector<std::string> able;
  for (const OutputFormat& each : OutputFormat::all()) {
    if (!able_codecs(each).empty() && (!each.is_amb() || audio.layout.is_field()))
      able.push_back("." + each.extensions[0]);
  }
  const std::string count = std::to_string(audio.layout.size()) + " channels";
  const std::string what = audio.layout.content() == Content::kFuma ? "a FuMa sound field"
                           : audio.layout.content() == Content::kAmbix
                               ? "an AmbiX sound field of " + count
                               : audio.layout.name();
  std::string way_out = able.empty() ? "; choose other speakers" : "; use " + joined(able);
  if (audio.layout.content() == Content::kFuma) way_out += ", or have the element put out ambix";
  if (!able.empty() && audio.layout.has_places()) way_out += ", or choose other speakers";
  if (!able_codecs(format).empty()) way_out = or_codec(able_codecs(format));
  refuse((codec.empty() ? "" : codec + " in ") + format.a_file() + " cannot carry " + what +
         way_out);
}

/// The lowest that loses nothing, or else the highest.
int rate_for(const Codec& codec, int rate) {
  if (codec.name == "vorbis" && rate > kHighestVorbisRate) return 192000;
  if (codec.rates.empty()) return rate;
  const auto found = std::lower_bound(codec.rates.begin(), codec.rates.end(), rate);
  return found != codec.rates.end() ? *found : codec.rates.back();
}

/// In kb/s, where a frame header has only a few to choose from (ATSC A/52 table 5.18, ISO/IEC
/// 11172-3 and 13818-3).
std::vector<int> fixed_bitrates(const Codec& codec, int rate) {
  if (codec.name == "ac3")
    return {32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640};
  if (codec.name != "mp3") return {};
  if (rate >= 32000) return {32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320};
  if (rate >= 16000) return {8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160};
  return {8, 16, 24, 32, 40, 48, 56, 64};
}

int bitrate_for(const Codec& codec, int asked, int channels, int rate) {
  const std::string at_rate = " at " + std::to_string(rate) + " Hz";
  int usual = codec.name == "vorbis" ? 0 : codec.bitrate_a_channel * channels;
  if (codec.name == "ac3") usual = std::min(usual, 448000);

  if (const std::vector<int> steps = fixed_bitrates(codec, rate); !steps.empty()) {
    std::vector<std::string> names;
    for (const int step : steps) {
      if (asked != 0 ? step * 1000 == asked : step * 1000 >= usual) return step * 1000;
      names.push_back(std::to_string(step) + "k");
    }
    if (asked == 0) return steps.back() * 1000;
    refuse("--bitrate for " + codec.name + at_rate + " is one of " + joined(names));
  }
  // An AAC frame of 1024 samples has at most 6144 bits a channel. The other encoders refuse what
  // they cannot do.
  if (codec.name != "aac" && codec.name != "opus") return asked != 0 ? asked : usual;
  const int least = (codec.name == "aac" ? 8000 : 6000) * channels;
  const int most = (codec.name == "aac" ? 6 * rate : 256000) * channels;
  if (asked == 0) return std::min(usual, most);
  if (asked >= least && asked <= most) return asked;
  refuse("--bitrate for " + std::to_string(channels) + " channels of " + codec.name + at_rate +
         " is from " + std::to_string(least / 1000) + "k to " + std::to_string(most / 1000) + "k");
}

/// Why the codec cannot go with --bits or --bitrate; empty if it can.
std::string objection(const Codec& codec, const TrackOptions& options) {
  if (options.bits != 0 && codec.is_lossy()) return codec.name + " is lossy, and takes no --bits";
  if (options.bits == 32 && codec.name != "pcm") return codec.name + " takes --bits 16 or 24";
  if (options.bitrate != 0 && !codec.is_lossy())
    return codec.name + " is lossless, and takes no --bitrate";
  return "";
}

void check_codec(const OutputFormat& format, const Codec& codec, const TrackOptions& options) {
  const std::string cause = objection(codec, options);
  if (cause.empty()) return;
  refuse(cause + or_codec(codecs_that(format, [&](const Carriage& each) {
           return objection(Codec::named(each.codec), options).empty();
         })));
}

}  // namespace

std::optional<int> ambix_order(std::size_t channels) {
  const std::optional<int> order = FieldFormat::full_order(channels);
  return order || channels < 2 ? order : FieldFormat::full_order(channels - 2);
}

void Encoding::check(const OutputFormat& format, const TrackOptions& options) {
  const Codec& codec =
      Codec::named(options.codec.empty() ? format.carriages[0].codec : options.codec);
  const auto all = codecs_that(format, [](const Carriage&) { return true; });
  if (!has(all, codec.name)) refuse(format.a_file() + " cannot hold " + codec.name + or_codec(all));
  if (!has(std::array{0, 16, 24, 32}, options.bits)) refuse("--bits is 16, 24 or 32");
  check_codec(format, codec, options);
  if (options.bitrate != 0 && codec.name == "ac3") bitrate_for(codec, options.bitrate, 2, 48000);
  if (options.rate != 0 && rate_for(codec, options.rate) != options.rate) {
    std::vector<std::string> rates;
    for (const int rate : codec.rates) rates.push_back(std::to_string(rate));
    refuse("--rate for " + codec.name + " can be " +
           (rates.empty() ? std::to_string(kHighestVorbisRate) + " at most" : joined(rates)));
  }
}

Encoding Encoding::choose(const OutputFormat& format, const TrackOptions& options,
                          const AudioFormat& audio, int disposition) {
  check(format, options);
  for (const Carriage& carriage : format.carriages) {
    const std::optional<std::uint64_t> mask = fit(format, carriage, audio);
    if (!mask || (!options.codec.empty() && options.codec != carriage.codec)) continue;
    // Where the usual codec lacks the loudspeakers, another one is the user's to choose.
    const bool usual = carriage.codec == format.carriages[0].codec;
    if (options.codec.empty() && !usual && !format.is_matroska()) break;

    const Codec& codec = Codec::named(carriage.codec);
    check_codec(format, codec, options);
    const int rate = rate_for(codec, options.rate != 0 ? options.rate : audio.rate);
    if (options.rate != 0 && rate != options.rate) continue;
    Encoding encoding{format, codec, audio, *mask, rate};
    PlaybackHints& hints = encoding.audio.hints;
    if (options.dialnorm_db) hints.dialnorm_db = options.dialnorm_db;
    hints.service =
        codec.is_dolby() ? service_of(hints.service, disposition, encoding.channels()) : 0;
    if (codec.is_lossy()) {
      encoding.bitrate =
          bitrate_for(codec, options.bitrate, static_cast<int>(encoding.channels()), encoding.rate);
    } else {
      const bool floats =
          codec.name == "pcm" && (format.muxer == nullptr || format.family == Family::kCaf);
      encoding.bits = options.bits != 0 ? options.bits : floats ? 32 : 24;
    }
    return encoding;
  }
  refuse_channels(format, options.codec, audio);
}

std::optional<std::uint64_t> Encoding::most_frames() const {
  if (format.is_amb() || format.family == Family::kAiff) return UINT32_MAX / frame_bytes();
  if (format.family == Family::kMov && codec.name == "pcm") return UINT32_MAX;
  return std::nullopt;
}

double Encoding::overshoot_db() const {
  constexpr double kDbAHalving = 2;
  constexpr double kResamplingDb = 0.1;
  if (bitrate == 0) return std::max(codec.overshoot_db, kResamplingDb);
  const double halvings =
      std::log2(static_cast<double>(codec.bitrate_a_channel * channels()) / bitrate);
  return std::max(0.5, codec.overshoot_db + kDbAHalving * halvings);
}

}  // namespace soundstage::cli
