// Core Audio's AudioChannelLayout: a tag for a whole layout, a bitmap, or a label for each channel.

#include <soundstage/processor.h>

#include "cli/media/input/headers/header.h"

namespace soundstage::cli {
namespace {

/// The layout tags that FFmpeg 5 does not know, or reads as if they had its own order.
constexpr struct {
  std::uint64_t tag;
  const char* speakers;
  bool ffmpeg_differs = false;
} kLayoutTags[] = {
    {103, "DL DR"},
    {109, "FL FR BL BR FC"},
    {110, "FL FR BL BR FC BC"},
    {111, "FL FR BL BR FC BC SL SR"},
    {112, "FL FR BL BR TFL TFR TBL TBR"},
    {114, "FC FL FR"},
    {116, "FC FL FR BC"},
    {118, "FL FR SL SR FC"},
    {119, "FL FC FR SL SR"},
    {120, "FC FL FR SL SR"},
    {122, "FL FR SL SR FC LFE"},
    {123, "FL FC FR SL SR LFE"},
    {124, "FC FL FR SL SR LFE"},
    {125, "FL FR FC LFE SL SR BC", true},
    {126, "FL FR FC LFE SL SR FLC FRC", true},
    {127, "FC FLC FRC FL FR SL SR LFE"},
    {128, "FL FR FC LFE SL SR BL BR", true},
    {129, "FL FR SL SR FC LFE FLC FRC"},
    {130, "FL FR FC LFE SL SR DL DR"},
    {138, "FL FR SL SR LFE"},
    {139, "FL FR SL SR FC BC"},
    {140, "FL FR SL SR FC BL BR"},
    {141, "FC FL FR SL SR BC"},
    {142, "FC FL FR SL SR BC LFE"},
    {143, "FC FL FR SL SR BL BR"},
    {144, "FC FL FR SL SR BL BR BC"},
    {145, "FL FR FC TFC SL SR BL BR TFL TFR WL WR - BC LFE LFE2"},
    {146, "FL FR FC TFC SL SR BL BR TFL TFR WL WR - BC LFE LFE2 FLC FRC - - -"},
    {148, "FL FR SL SR FC FLC FRC"},
    {149, "FC LFE"},
    {150, "FL FC FR"},
    {151, "FL FC FR BC"},
    {152, "FL FC FR LFE"},
    {153, "FL FR BC LFE"},
    {154, "FL FC FR BC LFE"},
    {155, "FL FC FR SL SR BC"},
    {156, "FL FC FR SL SR BL BR"},
    {157, "FL FC FR SL SR LFE BC"},
    {158, "FL FC FR SL SR LFE TC"},
    {159, "FL FC FR SL SR LFE TFC"},
    {160, "FL FC FR SL SR LFE BL BR"},
    {161, "FL FC FR SL SR LFE FLC FRC"},
    {162, "FL FC FR BL BR LFE SL SR"},
    {163, "FL FC FR SL SR LFE WL WR"},
    {164, "FL FC FR BL BR LFE TFL TFR"},
    {165, "FL FC FR SL SR LFE BC TC"},
    {166, "FL FC FR SL SR LFE BC TFC"},
    {167, "FL FC FR SL SR LFE TC TFC"},
    {168, "FC FL FR LFE"},
    {169, "FC FL FR BC LFE"},
    {170, "FLC FRC FL FR SL SR"},
    {171, "FC FL FR BL BR TC"},
    {172, "FC BC FL FR BL BR"},
    {173, "FLC FRC FL FR SL SR LFE"},
    {174, "FC FL FR BL BR TC LFE"},
    {175, "FC BC FL FR BL BR LFE"},
    {176, "FLC FC FRC FL FR SL SR"},
    {177, "FLC FC FRC FL FR SL SR LFE"},
    {178, "FLC FRC FL FR SL SR BL BR"},
    {179, "FLC FC FRC FL FR SL BC SR"},
    {180, "FLC FRC FL FR SL SR BL BR LFE"},
    {181, "FLC FC FRC FL FR SL BC SR LFE"},
    {182, "FC FL FR SL SR LFE BC"},
    {183, "FC FL FR SL SR BL BR LFE"},
    {184, "FC FL FR BL BR LFE TFL TFR"},
    {185, "FL FR BL BR"},
    {186, "FL FR FC BL BR"},
    {187, "FL FR FC LFE BL BR"},
    {188, "FL FR FC LFE BC SL SR"},
    {189, "FL FR FC LFE BL BR SL SR"},
    {192, "FL FR FC LFE SL SR BL BR TFL TFR TBL TBR"},
    {193, "FL FR FC LFE SL SR BL BR WL WR TFL TFR TSL TSR TBL TBR"},
    {194, "FL FR FC LFE BL BR TSL TSR"},
    {195, "FL FR FC LFE BL BR TFL TFR TBL TBR"},
    {196, "FL FR FC LFE SL SR BL BR TSL TSR"},
    {197, "FL FR BC FC"},
    {198, "FL FR SL SR BC FC"},
    {199, "FL FR SL SR BC FC LFE"},
    {200, "FL FC FR SL BC SR LFE"},
    {201, "FL FR SL SR BL BR FC LFE"},
    {202, "FL FR BL BR SL SR FC LFE TFL TFR TBL TBR"},
    {203, "FL FR BL BR SL SR FC LFE TFL TFR TSL TSR TBL TBR"},
    {204,
     "FL FR FC LFE BL BR FLC FRC BC LFE2 SL SR TFL TFR TFC TC TBL TBR TSL TSR TBC BFC BFL BFR"},
    {205, "FL FR FC LFE BL BR TFL TFR"},
    {206, "FL FR FC LFE BL BR LFE2 SL SR TFL TFR TBC"},
    {207, "FL FR FC LFE BL BR TFL TFR TBL TBR"},
    {208, "FL FR FC LFE BL BR TFL TFR TFC TBL TBR TC"},
    {209, "FL FR FC LFE SL SR BL BR TFL TFR TFC TBL TBR TC"},
    {210, "FL FR FC LFE BL BR SL SR TFL TFR TBL TBR"},
    {211, "FL FR FC LFE BL BR SL SR TFL TFR TBL TBR FLC FRC"},
    {212, "FL FC FR BL BR"},
    {213, "FL FC FR BL BR LFE"},
    {214, "FL FC FR SL SR BC LFE"},
    {215, "FL FC FR SL SR BL BR LFE"},
    {216, "FL FR BL BR FC"},
    {217, "FL FR BL BR FC LFE"},
    {218, "FL FR SL SR FC BC LFE"},
    {219, "FL FR BL BR SL SR FC LFE"},
};
constexpr std::uint64_t kTagLabels = 0;
constexpr std::uint64_t kTagBitmap = 1;
constexpr std::uint64_t kTagBFormat = 107;
constexpr std::uint64_t kTagSn3d = 190;
constexpr std::uint64_t kTagN3d = 191;

/// Runs of labels, by the first of each.
constexpr std::pair<std::uint64_t, const char*> kLabels[] = {
    {1, "FL FR FC LFE SDL SDR FLC FRC BC SL SR TC TFL TFC TFR TBL TBC TBR"},
    {33, "BL BR WL WR LFE2 DL DR"},
    {44, "BC"},
    {49, "TSL - TSR TBL TBC TBR SL SR BFL BFR BFC TTL TTR LFE3 BL BR FLC FRC"},
    {208, "BIL BIR"},
    {301, "BIL BIR"},
};

AVChannel speaker_of(std::uint64_t label) {
  for (const auto& [first, names] : kLabels) {
    const Speakers run = speakers_named(names);
    if (label >= first && label - first < run.size()) return run[label - first];
  }
  return AV_CHAN_UNKNOWN;
}

StatedChannels of_labels(const std::vector<std::uint64_t>& labels) {
  constexpr std::uint64_t kLabelW = 200;
  constexpr std::uint64_t kLabelAcn0 = 2 << 16;
  StatedChannels stated;
  for (const auto& [field, first] :
       {std::pair{Content::kFuma, kLabelW}, {Content::kAmbix, kLabelAcn0}}) {
    stated.picks = field_among(labels, first);
    if (stated.picks.empty()) continue;
    stated.field = field;
    return stated;
  }
  for (const std::uint64_t label : labels) stated.speakers.push_back(speaker_of(label));
  stated.speakers = with_usual_names(std::move(stated.speakers));
  return stated;
}

/// Its first 18 bits are WAV's, and those from 21 on stand for the labels from 49 on.
std::vector<std::uint64_t> labels_in_bitmap(std::uint64_t bitmap) {
  std::vector<std::uint64_t> labels;
  for (int bit = 0; bit < 27; ++bit) {
    if ((bitmap >> bit & 1) != 0) labels.push_back(bit < 21 ? bit + 1 : bit + 28);
  }
  return labels;
}

}  // namespace

StatedChannels read_channel_layout(std::string_view layout) {
  constexpr std::size_t kDescriptionBytes = 20;
  const std::uint64_t tag = number_in(layout, 0, 2);
  if (tag == kTagBitmap) return of_labels(labels_in_bitmap(number_in(layout, 4, 4)));
  if (tag == kTagLabels && number_in(layout, 8, 4) <= kMaxChannels) {
    std::vector<std::uint64_t> labels(number_in(layout, 8, 4));
    for (std::size_t c = 0; c < labels.size(); ++c)
      labels[c] = number_in(layout, 12 + c * kDescriptionBytes, 4);
    return of_labels(labels);
  }
  StatedChannels stated;
  if (tag == kTagBFormat) stated.field = Content::kFuma;
  if (tag == kTagSn3d || tag == kTagN3d) stated.field = Content::kAmbix;
  stated.n3d = tag == kTagN3d;
  for (const auto& known : kLayoutTags) {
    if (known.tag != tag) continue;
    stated.speakers = speakers_named(known.speakers);
    stated.ffmpeg_differs = known.ffmpeg_differs;
  }
  return stated;
}

}  // namespace soundstage::cli
