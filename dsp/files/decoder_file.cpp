#include "files/decoder_file.h"

#include <algorithm>
#include <cmath>

#include "files/decoder_readers.h"

namespace soundstage {
namespace config {

Loudspeaker loudspeaker_at(const Where& where, double azimuth, double elevation, double metres) {
  return {Role::kNone, std::remainder(where.within({-360, 360}, "the azimuth", azimuth), 360),
          where.within({-90, 90}, "the elevation", elevation),
          where.within({0, kDistanceMetres.max}, "the distance in metres", metres)};
}

void forget_distances(DecoderFile& file) {
  for (DecoderFile::Feed& feed : file.feeds) feed.speaker.distance_metres = 0;
}

}  // namespace config

namespace {

/// No loudspeaker stands this near the middle of a head. One unknown distance among the full-range
/// loudspeakers leaves nothing to align the others with.
void forget_placeholder_distances(DecoderFile& file) {
  constexpr double kNearestMetres = 0.25;
  for (DecoderFile::Feed& feed : file.feeds) {
    if (feed.speaker.distance_metres >= kNearestMetres) continue;
    if (!feed.speaker.is_lfe()) return config::forget_distances(file);
    feed.speaker.distance_metres = 0;
  }
}

/// Gains that are each in range can still multiply to one that is not, or to silence.
void require_playable(const DecoderFile& file) {
  if (file.high.rows() == 0) return;
  double largest = 0;
  for (std::size_t r = 0; r < file.high.rows(); ++r) {
    for (std::size_t c = 0; c < file.high.columns(); ++c) {
      largest = std::max({largest, std::abs(file.low(r, c)), std::abs(file.high(r, c))});
    }
  }
  if (largest == 0) refuse(file.name, ": every gain is 0, so the decoder would be silent");
  if (largest > config::kGain.max) {
    refuse(file.name, ": with its scale and order gains, a gain comes to ", largest,
           ", but the limit is ", config::kGain.max);
  }
}

}  // namespace

DecoderFile DecoderFile::read(const std::string& path) {
  return parse(config::load_text(path, "a decoder file"), path);
}

DecoderFile DecoderFile::parse(std::string_view utf8, const std::string& name) {
  const std::string text = config::plain_text(utf8, name);
  const std::size_t start = text.find_first_not_of(" \n");
  if (start == std::string::npos) config::Where{name}.refuse("the file is empty");
  const bool is_json = text[start] == '{' || text[start] == '[';
  DecoderFile file = is_json ? config::read_iem(text, name) : config::read_ambdec(text, name);
  file.name = name;

  const auto& feeds = file.feeds;
  if (std::all_of(feeds.begin(), feeds.end(), [](const Feed& f) { return f.speaker.is_lfe(); })) {
    refuse(name, ": has no full-range loudspeaker");
  }
  if (file.near_field == NearField::kNone && !file.compensates_delays && !file.compensates_levels)
    config::forget_distances(file);
  forget_placeholder_distances(file);
  require_playable(file);
  return file;
}

}  // namespace soundstage
