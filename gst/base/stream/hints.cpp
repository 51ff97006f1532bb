#include "base/stream/hints.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <initializer_list>
#include <span>
#include <tuple>
#include <utility>

namespace soundstage::gst {
namespace {

constexpr std::array kStereo{GST_AUDIO_CHANNEL_POSITION_FRONT_LEFT,
                             GST_AUDIO_CHANNEL_POSITION_FRONT_RIGHT};

/// The gain to the left of the first of those channels that the meta has.
std::optional<double> gain_of(const GstAudioDownmixMeta& meta,
                              std::initializer_list<GstAudioChannelPosition> positions) {
  const std::span from(meta.from_position, meta.from_channels);
  const auto found = std::ranges::find_first_of(from, positions);
  if (found == from.end()) return std::nullopt;
  return meta.matrix[0][found - from.begin()];
}

}  // namespace

bool Hints::read_levels(GstBuffer* buffer) {
  const GstAudioDownmixMeta* meta =
      gst_buffer_get_audio_downmix_meta_for_channels(buffer, kStereo.data(), kStereo.size());
  if (meta == nullptr) return false;
  // A matrix is often scaled down as a whole, so that it cannot clip. Here the limiter sees to
  // that.
  const double front = gain_of(*meta, {GST_AUDIO_CHANNEL_POSITION_FRONT_LEFT}).value_or(0);
  if (!(front > 0)) return false;
  const auto level = [front](std::optional<double> gain) -> std::optional<double> {
    if (!gain || !std::isfinite(*gain)) return std::nullopt;
    return 20 * std::log10(std::max(std::abs(*gain) / front, 1e-6));
  };
  const std::pair levels{level(gain_of(*meta, {GST_AUDIO_CHANNEL_POSITION_FRONT_CENTER})),
                         level(gain_of(*meta, {GST_AUDIO_CHANNEL_POSITION_SIDE_LEFT,
                                               GST_AUDIO_CHANNEL_POSITION_REAR_LEFT}))};
  const bool changed = levels != std::pair{centre_level_db, surround_level_db};
  std::tie(centre_level_db, surround_level_db) = levels;
  return changed;
}

void Hints::write_levels(GstBuffer* buffer) const {
  constexpr std::array kFrom{
      GST_AUDIO_CHANNEL_POSITION_FRONT_LEFT,   GST_AUDIO_CHANNEL_POSITION_FRONT_RIGHT,
      GST_AUDIO_CHANNEL_POSITION_FRONT_CENTER, GST_AUDIO_CHANNEL_POSITION_LFE1,
      GST_AUDIO_CHANNEL_POSITION_SIDE_LEFT,    GST_AUDIO_CHANNEL_POSITION_SIDE_RIGHT};
  const auto gain = [](std::optional<double> db) {
    return static_cast<float>(std::pow(10, db.value_or(-3.01) / 20));
  };
  const float centre = gain(centre_level_db);
  const float surround = gain(surround_level_db);
  const std::array left{1.0F, 0.0F, centre, 0.0F, surround, 0.0F};
  const std::array right{0.0F, 1.0F, centre, 0.0F, 0.0F, surround};
  std::array rows{left.data(), right.data()};
  gst_buffer_add_audio_downmix_meta(buffer, kFrom.data(), kFrom.size(), kStereo.data(),
                                    kStereo.size(), rows.data());
}

}  // namespace soundstage::gst
