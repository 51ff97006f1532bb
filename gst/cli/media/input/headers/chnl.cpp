// The channel layout box of ISO/IEC 14496-12, with the code points of ISO/IEC 23091-3.

#include "cli/media/input/headers/header.h"

namespace soundstage::cli {
namespace {

/// By OutputChannelPosition.
constexpr const char* kPositions =
    "FL FR FC LFE SDL SDR FLC FRC BL BR BC SL SR SL SR WL WR TFL TFR TFC TBL TBR TBC TSL TSR TC "
    "LFE2 BFL BFR BFC TTL TTR TFL TFR WL WR LFE3 FLC FRC FLC FRC BL BR";
constexpr std::uint64_t kPositionByAngles = 126;

/// By ChannelConfiguration, from 1.
constexpr const char* kConfigurations[] = {
    "FC",
    "FL FR",
    "FC FL FR",
    "FC FL FR BC",
    "FC FL FR BL BR",
    "FC FL FR BL BR LFE",
    "FC FLC FRC FL FR BL BR LFE",
    "- -",
    "FL FR BC",
    "FL FR BL BR",
    "FC FL FR SL SR BC LFE",
    "FC FL FR SL SR BL BR LFE",
    "FC FLC FRC FL FR SL SR BL BR BC LFE LFE2 TFC TFL TFR TSL TSR TC TBL TBR TBC BFC BFL BFR",
    "FC FL FR BL BR LFE TFL TFR",
    "FC FL FR SL SR BL BR TFL TFR TBC LFE LFE2",
    "FC FL FR BL BR LFE TFL TFR TBL TBR",
    "FC FL FR BL BR LFE TFL TFR TFC TBL TBR TC",
    "FC FL FR SL SR BL BR LFE TFL TFR TFC TBL TBR TC",
    "FC FL FR SL SR BL BR LFE TFL TFR TBL TBR",
    "FC FLC FRC FL FR SL SR BL BR LFE TFL TFR TBL TBR",
};

Speakers listed(std::string_view list, std::size_t most) {
  const Speakers known = speakers_named(kPositions);
  Speakers speakers;
  for (std::size_t at = 0; at < list.size() && speakers.size() < most; ++at) {
    const std::uint64_t position = number_in(list, at, 1);
    if (position == kPositionByAngles) {
      speakers.push_back(speaker_at(static_cast<std::int16_t>(number_in(list, at + 1, 2)),
                                    static_cast<std::int8_t>(number_in(list, at + 3, 1))));
      at += 3;
    } else {
      speakers.push_back(position < known.size() ? known[position] : AV_CHAN_UNKNOWN);
    }
  }
  return with_usual_names(std::move(speakers));
}

/// Each bit of `omitted`, from the lowest, is for one of the configuration's channels.
Speakers configured(std::uint64_t configuration, std::uint64_t omitted) {
  Speakers speakers;
  if (configuration > std::size(kConfigurations)) return speakers;
  for (const AVChannel speaker : speakers_named(kConfigurations[configuration - 1])) {
    if ((omitted & 1) == 0) speakers.push_back(speaker);
    omitted >>= 1;
  }
  return speakers;
}

}  // namespace

StatedChannels read_chnl(std::string_view box) {
  constexpr std::uint64_t kHasChannels = 1;
  constexpr std::uint64_t kHasObjects = 2;
  const std::uint64_t version = number_in(box, 0, 1);
  const std::uint64_t structure = number_in(box, 4, 1) >> (version == 0 ? 0 : 4);
  StatedChannels stated;
  if (version > 1 || box.size() < 5) return stated;
  if ((structure & kHasObjects) != 0)
    stated.refusal = "it holds audio objects, which the command cannot place";
  if ((structure & kHasChannels) == 0 || box.size() < 7 + version) return stated;

  const std::uint64_t configuration = number_in(box, 5 + version, 1);
  if (version == 0) {
    stated.speakers = configuration == 0 ? listed(box.substr(6), UINT8_MAX)
                                         : configured(configuration, number_in(box, 6, 8));
  } else if (configuration == 0) {
    stated.speakers = listed(box.substr(8), number_in(box, 7, 1));
  } else if (const std::uint64_t flags = number_in(box, 7, 1); (flags & 0xe) == 0) {
    // Those three bits would choose one of the codec's orders.
    stated.speakers = configured(configuration, (flags & 1) != 0 ? number_in(box, 8, 8) : 0);
  }
  return stated;
}

}  // namespace soundstage::cli
