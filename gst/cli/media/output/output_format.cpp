#include "cli/media/output/output_format.h"

#include <filesystem>

#include "cli/failure.h"
#include "cli/media/av.h"
#include "cli/names.h"
#include "design/text.h"

namespace soundstage::cli {
namespace {

using Masks = std::vector<std::uint64_t>;

/// The overshoots are those of a soft-clipped mix of jazz and strings, in stereo at 48 kHz.
const std::vector<Codec>& codecs() {
  static const std::vector<int> dolby_rates{32000, 44100, 48000};
  static const std::vector<Codec> all{
      {"aac",
       "aac",
       "aac",
       {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000},
       80000,
       2.5},
      {"ac3", "ac3", "ac3", dolby_rates, 96000, 1},
      {"alac", "alac"},
      {"eac3", "eac3", "eac3", dolby_rates, 96000, 1},
      {"flac", "flac"},
      {"mp3",
       "libmp3lame",
       "mp3float",
       {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000},
       128000,
       0.7},
      {"opus", "libopus", "opus", {48000}, 64000, 2},
      {"pcm"},
      {"vorbis", "libvorbis", "vorbis", {}, 96000, 1},
      {"wavpack", "wavpack"},
  };
  return all;
}

std::vector<OutputFormat> make_formats() {
  constexpr std::uint64_t kMono = AV_CH_LAYOUT_MONO;
  constexpr std::uint64_t kStereo = AV_CH_LAYOUT_STEREO;
  constexpr std::uint64_t k30 = AV_CH_LAYOUT_SURROUND;
  constexpr std::uint64_t k40 = AV_CH_LAYOUT_4POINT0;
  constexpr std::uint64_t kQuad = AV_CH_LAYOUT_QUAD;
  constexpr std::uint64_t k50 = AV_CH_LAYOUT_5POINT0_BACK;
  constexpr std::uint64_t k51 = AV_CH_LAYOUT_5POINT1_BACK;
  constexpr std::uint64_t k71 = AV_CH_LAYOUT_7POINT1;
  const Masks xiph{kMono, kStereo, k30, kQuad, k50, k51, AV_CH_LAYOUT_6POINT1, k71};
  const Masks dolby{kMono,
                    kStereo,
                    AV_CH_LAYOUT_2POINT1,
                    k30,
                    AV_CH_LAYOUT_2_1,
                    AV_CH_LAYOUT_3POINT1,
                    k40,
                    AV_CH_LAYOUT_4POINT1,
                    kQuad,
                    k50,
                    k51};
  const Masks mpeg{kMono, kStereo, k30, k40, k50, k51, k71};
  constexpr unsigned kAnything =
      Carriage::kAnyWaveMask | Carriage::kUnpositioned | Carriage::kAmbix;

  const Carriage aac{"aac", mpeg};
  const Carriage ac3{"ac3", dolby};
  const Carriage alac{"alac", {kMono, kStereo, k30, k40, k50, k51}};
  const Carriage eac3{"eac3", dolby};
  const Carriage flac{"flac", xiph};
  const Carriage flac_with_mask{"flac", {}, Carriage::kAnyWaveMask, 8};
  // GStreamer 1.22 places FLAC's channels by their count alone, and seven or eight wrongly even so.
  // It believes WavPack's mask.
  const Carriage flac_by_count{
      "flac", {kMono, kStereo, k30, kQuad, k50, AV_CH_LAYOUT_5POINT0, k51, AV_CH_LAYOUT_5POINT1}};
  const Carriage wavpack{"wavpack", {}, Carriage::kAnyWaveMask, 8};
  const Carriage mp3{"mp3", {kMono, kStereo}};
  const Carriage opus{"opus", xiph, Carriage::kUnpositioned | Carriage::kAmbix};
  const Carriage vorbis{"vorbis", xiph};
  // The SA3D box marks a sound field. AAC's fifth and later channels may be an LFE's.
  const Carriage aac_field{"aac", {}, Carriage::kAmbix, 4};
  // Matroska does not name PCM's channels, so these are the layouts that readers assume.
  const Carriage plain_pcm{"pcm", {kMono, kStereo, k51, k71}, Carriage::kUnpositioned};
  const std::vector<Carriage> mp4{aac, aac_field, ac3, eac3, alac, flac, opus, mp3};

  return {
      {{"wav", "rf64"},
       Family::kWave,
       nullptr,
       {{"pcm", {}, kAnything | Carriage::kFuma | Carriage::kAnySpeakers}}},
      {{"flac"}, Family::kFlac, "flac", {flac_with_mask}},
      {{"opus"}, Family::kOgg, "ogg", {opus}},
      {{"ogg", "oga"}, Family::kOgg, "ogg", {vorbis, opus, flac}},
      {{"m4a"}, Family::kMp4, "mp4", mp4},
      {{"ac3"}, Family::kBare, "ac3", {ac3}},
      {{"eac3", "ec3"}, Family::kBare, "eac3", {eac3}},
      {{"mp3"}, Family::kMp3, "mp3", {mp3}},
      {{"mkv", "mka"},
       Family::kMatroska,
       "matroska",
       {flac_by_count, wavpack, flac_with_mask, plain_pcm, opus, vorbis, aac, ac3, eac3, alac, mp3},
       true},
      {{"webm"}, Family::kWebm, "webm", {opus, vorbis}, true},
      {{"mp4"}, Family::kMp4, "mp4", mp4, true},
      {{"mov"},
       Family::kMov,
       "mov",
       {{"pcm", {}, kAnything}, aac, aac_field, ac3, eac3, alac, mp3},
       true},
      {{"aiff", "aif"},
       Family::kAiff,
       "aiff",
       {{"pcm", {}, Carriage::kAnyWaveMask | Carriage::kUnpositioned}}},
      {{"caf"}, Family::kCaf, "caf", {{"pcm", {}, kAnything}, alac}},
      {{"w64"},
       Family::kWave64,
       nullptr,
       {{"pcm", {}, Carriage::kAnyWaveMask | Carriage::kUnpositioned}}},
      {{"amb"},
       Family::kWave,
       nullptr,
       {{"pcm", {}, Carriage::kUnpositioned | Carriage::kAmbix | Carriage::kFuma}}},
  };
}

}  // namespace

const Codec& Codec::named(const std::string& name) {
  std::vector<std::string> known;
  for (const Codec& codec : codecs()) {
    if (name == known.emplace_back(codec.name)) return codec;
  }
  fail_unknown("codec", name, known);
}

const std::vector<OutputFormat>& OutputFormat::all() {
  static const std::vector<OutputFormat> formats = make_formats();
  return formats;
}

OutputFormat OutputFormat::of(const OutputOptions& options) {
  const bool told = !options.format.empty();
  const std::string wanted =
      told ? options.format
           : text::lower_case(std::filesystem::path(options.path).extension().string());
  std::vector<std::string> known;
  for (OutputFormat format : all()) {
    for (std::string& each : format.extensions) {
      if (wanted != known.emplace_back(told ? each : "." + each)) continue;
      each.swap(format.extensions[0]);
      return format;
    }
  }
  if (told) fail_unknown("format", wanted, known);
  if (options.path == "-")
    throw Failure(Exit::kBadUsage, "the standard output needs --format, such as --format wav");
  throw Failure(Exit::kBadUsage, "the extension of " + in_quotes(options.path) +
                                     " picks no format; give --format, or choose from " +
                                     joined(known));
}

bool OutputFormat::can_stream() const {
  return family == Family::kWave || family == Family::kFlac || family == Family::kOgg ||
         family == Family::kBare || is_matroska();
}

}  // namespace soundstage::cli
