#include "cli/files/output_format.h"

#include <algorithm>
#include <filesystem>

#include "cli/files/sndfile_io.h"
#include "cli/names.h"
#include "core/text.h"

namespace soundstage::cli {
namespace {

// GStreamer 1.22's FLAC and Opus encoders put the channels of some layouts in the wrong order.
// libsndfile takes over there: it keeps fewer tags, but writes the channels as it is given them.
const std::vector<OutputFormat>& formats() {
  static const Codec flac{"flacenc", 0, {"mono", "stereo", "3.0", "quad", "5.0", "5.1"}};
  static const Codec vorbis{
      "vorbisenc", 0, {"mono", "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1"}};
  static const Codec aac{
      "avenc_aac", 0, {"mono", "stereo", "3.0", "4.0", "5.0", "5.1"}, 80000, 1024};
  static const std::vector<OutputFormat> all{
      {{"wav", "rf64"}, {{nullptr, SF_FORMAT_RF64 | SF_FORMAT_FLOAT, {}}}},
      {{"amb"}, {{nullptr, SF_FORMAT_WAVEX | SF_FORMAT_FLOAT, {"unpositioned"}}}},
      {{"flac"}, {flac, {nullptr, SF_FORMAT_FLAC | SF_FORMAT_PCM_24, {"6.1", "7.1"}}}},
      {{"opus"},
       {{"opusenc", 0, {"mono", "stereo", "5.1"}, 64000},
        {nullptr, SF_FORMAT_OGG | SF_FORMAT_OPUS, {"3.0", "quad", "5.0", "6.1", "7.1"}}},
       "oggmux"},
      {{"ogg", "oga"}, {vorbis}, "oggmux"},
      {{"m4a"}, {aac}, "mp4mux"},
      {{"ac3"}, {{"avenc_ac3", 0, {"mono", "stereo", "3.0", "4.0", "quad", "5.0", "5.1"}, 96000}}},
      {{"mkv", "mka"}, {flac, vorbis}, "matroskamux", true},
      {{"mp4"}, {aac}, "mp4mux", true},
  };
  return all;
}

bool carries(const Codec& codec, const Layout& layout) {
  if (codec.layouts.empty()) return wave_order(layout).size() == layout.size();
  const std::string name = layout.mask() == 0 ? "unpositioned" : as_encoded(layout, codec).name();
  return std::find(codec.layouts.begin(), codec.layouts.end(), name) != codec.layouts.end();
}

const Codec* find_codec(const OutputFormat& format, const Layout& layout) {
  const auto found = std::find_if(format.codecs.begin(), format.codecs.end(),
                                  [&](const Codec& codec) { return carries(codec, layout); });
  return found != format.codecs.end() ? &*found : nullptr;
}

}  // namespace

const OutputFormat& OutputFormat::of(const std::string& path) {
  const std::string extension = text::lower_case(std::filesystem::path(path).extension().string());
  std::vector<std::string> known;
  for (const OutputFormat& format : formats()) {
    for (const std::string& each : format.extensions) {
      if (extension == known.emplace_back("." + each)) return format;
    }
  }
  throw Failure(Exit::kBadUsage, "the extension of " + in_quotes(path) +
                                     " picks no format; choose from " + joined(known));
}

const Codec& OutputFormat::codec_for(const Layout& layout) const {
  if (const Codec* codec = find_codec(*this, layout)) return *codec;
  std::vector<std::string> able;
  for (const OutputFormat& format : formats()) {
    if (format.extensions[0] != "amb" && find_codec(format, layout) != nullptr)
      able.push_back("." + format.extensions[0]);
  }
  throw Failure(Exit::kBadUsage,
                "a ." + extensions[0] + " file cannot carry " + layout.name() +
                    (able.empty() ? "; choose other speakers" : "; use " + joined(able)));
}

Layout as_encoded(const Layout& layout, const Codec& codec) {
  return layout.name() == "5.1-side" && !codec.layouts.empty() ? Layout::named("5.1") : layout;
}

std::vector<std::size_t> channel_order(const Layout& layout, const Codec& codec) {
  if ((codec.sndfile_format & SF_FORMAT_TYPEMASK) != SF_FORMAT_OGG) return wave_order(layout);
  std::vector<std::size_t> order;
  // Vorbis I, section 4.3.9, which Opus shares.
  for (const Role role :
       {Role::kFrontLeft, Role::kFrontCenter, Role::kFrontRight, Role::kSideLeft, Role::kSideRight,
        Role::kRearLeft, Role::kRearRight, Role::kRearCenter, Role::kLfe}) {
    if (const auto channel = layout.find(role)) order.push_back(*channel);
  }
  return order;
}

}  // namespace soundstage::cli
