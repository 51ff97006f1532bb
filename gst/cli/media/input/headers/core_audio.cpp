// Apple's CAF and AIFF, their channel layouts, and the AmbiX format that is built on CAF.

#include <soundstage/processor.h>

#include <algorithm>
#include <cmath>

#include "cli/media/input/headers/header.h"
#include "core/text.h"

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

/// The layout tags whose order is not FFmpeg's, which version 5 reads as if it were.
constexpr struct {
  std::uint64_t tag;
  const char* speakers;
  bool ffmpeg_differs = false;
} kLayoutTags[] = {
    {109, "FL FR BL BR FC"},
    {110, "FL FR BL BR FC BC"},
    {111, "FL FR BL BR FC BC SL SR"},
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
    {138, "FL FR SL SR LFE"},
    {139, "FL FR SL SR FC BC"},
    {140, "FL FR SL SR FC BL BR"},
    {141, "FC FL FR SL SR BC"},
    {142, "FC FL FR SL SR BC LFE"},
    {143, "FC FL FR SL SR BL BR"},
    {144, "FC FL FR SL SR BL BR BC"},
    {148, "FL FR SL SR FC FLC FRC"},
    {150, "FL FC FR"},
    {151, "FL FC FR BC"},
    {152, "FL FC FR LFE"},
    {153, "FL FR BC LFE"},
    {154, "FL FC FR BC LFE"},
};
constexpr std::uint64_t kTagBFormat = 107;
constexpr std::uint64_t kTagSn3d = 190;
constexpr std::uint64_t kTagN3d = 191;

/// Labels 1 to 18 follow the bits of WAV's mask. With a rear pair, the surround pair is at the
/// side.
AVChannel speaker_of(std::uint64_t label, bool has_rear_pair) {
  if (has_rear_pair && (label == 5 || label == 6))
    return label == 5 ? AV_CHAN_SIDE_LEFT : AV_CHAN_SIDE_RIGHT;
  if (label >= 1 && label <= 18) return static_cast<AVChannel>(label - 1);
  constexpr AVChannel kFrom33[] = {
      AV_CHAN_BACK_LEFT,       AV_CHAN_BACK_RIGHT,  AV_CHAN_WIDE_LEFT,   AV_CHAN_WIDE_RIGHT,
      AV_CHAN_LOW_FREQUENCY_2, AV_CHAN_STEREO_LEFT, AV_CHAN_STEREO_RIGHT};
  return label >= 33 && label < 33 + std::size(kFrom33) ? kFrom33[label - 33] : AV_CHAN_UNKNOWN;
}

StatedChannels of_labels(const std::vector<std::uint64_t>& labels) {
  constexpr std::uint64_t kLabelW = 200;
  constexpr std::uint64_t kLabelAcn0 = 2 << 16;
  const auto place = [&](std::uint64_t label) -> std::size_t {
    return std::find(labels.begin(), labels.end(), label) - labels.begin();
  };
  StatedChannels stated;
  for (const auto& [field, first] :
       {std::pair{Content::kFuma, kLabelW}, {Content::kAmbix, kLabelAcn0}}) {
    while (place(first + stated.picks.size()) < labels.size())
      stated.picks.push_back(place(first + stated.picks.size()));
    stated.field = field;
    if (is_full_order(stated.picks.size())) return stated;
    stated = {};
  }
  for (const std::uint64_t label : labels)
    stated.speakers.push_back(speaker_of(label, place(33) < labels.size()));
  return stated;
}

/// Extended AmbiX: rows and columns, then the matrix that makes a full set of harmonics from the
/// file's first channels. Its byte order is that of the machine or the audio.
StatedChannels read_adaptor(std::string_view chunk, std::size_t channels) {
  const auto order = number_in(chunk, 0, 2) == 0 ? std::endian::big : std::endian::little;
  const std::uint64_t rows = number_in(chunk, 0, 4, order);
  const std::uint64_t columns = number_in(chunk, 4, 4, order);
  StatedChannels stated;
  stated.refusal = "its AmbiX adaptor matrix is damaged or above order 7";
  if (rows > kMaxChannels || !is_full_order(rows) || columns == 0 || columns > channels ||
      channels > kMaxChannels || chunk.size() < 8 + 4 * rows * columns)
    return stated;
  const std::size_t pair = channels == columns + 2 ? 2 : 0;
  stated.adaptor.assign(rows + pair, std::vector<float>(channels));
  for (std::size_t i = 0; i < rows * columns; ++i) {
    const auto bits = static_cast<std::uint32_t>(number_in(chunk, 8 + 4 * i, 4, order));
    if (!std::isfinite(std::bit_cast<float>(bits))) return stated;
    stated.adaptor[i / columns][i % columns] = std::bit_cast<float>(bits);
  }
  for (std::size_t c = 0; c < pair; ++c) stated.adaptor[rows + c][columns + c] = 1;
  if (columns + pair < channels)
    stated.warning = "has channels beside its sound field, which are left out";
  stated.field = Content::kAmbix;
  stated.refusal.clear();
  return stated;
}

}  // namespace

StatedChannels read_channel_layout(std::string_view layout) {
  constexpr std::size_t kDescriptionBytes = 20;
  const std::uint64_t tag = number_in(layout, 0, 2);
  const std::uint64_t count = tag == 0 ? number_in(layout, 8, 4) : number_in(layout, 2, 2);
  StatedChannels stated;
  if (count > kMaxChannels) return stated;
  if (tag == 0) {
    std::vector<std::uint64_t> labels(count);
    for (std::size_t c = 0; c < count; ++c)
      labels[c] = number_in(layout, 12 + c * kDescriptionBytes, 4);
    return of_labels(labels);
  }
  if (tag == kTagBFormat) stated.field = Content::kFuma;
  if (tag == kTagSn3d || tag == kTagN3d) stated.field = Content::kAmbix;
  for (std::size_t acn = 0; tag == kTagN3d && acn < count; ++acn) {
    const double degree = std::floor(std::sqrt(acn));
    stated.adaptor.emplace_back(count)[acn] = static_cast<float>(1 / std::sqrt(2 * degree + 1));
  }
  for (const auto& known : kLayoutTags) {
    if (known.tag != tag) continue;
    for (const std::string& name : text::split(known.speakers, ' '))
      stated.speakers.push_back(av_channel_from_string(name.c_str()));
    stated.ffmpeg_differs = known.ffmpeg_differs;
  }
  return stated;
}

Header read_caf(Source& source) {
  constexpr std::string_view kAmbixUuids[] = {
      "\x1a\xd3\x18\xc3\x00\xe5\x55\x76\xbe\x2d\x0d\xca\x24\x60\xbc\x89"sv, "IEM.AT/AMBIX/XML"};
  constexpr std::uint64_t kTagDiscrete = 147;
  Header header;
  StatedTrack& track = header.tracks[0];
  std::size_t channels = 0;
  std::string layout;
  std::optional<std::string> adaptor;
  std::uint64_t at = 8;
  for (int i = 0; i < kMostChunks; ++i) {
    const std::string head = source.bytes(at, 12);
    if (head.size() < 12) break;
    const std::uint64_t length = number_in(head, 4, 8);
    header.open_ended = length == UINT64_MAX;
    if (header.open_ended) break;
    at += 12;
    header.stated_size = at + std::min<std::uint64_t>(length, INT64_MAX / 2);
    if (head.starts_with("data")) source.spool();
    const std::string chunk =
        head.starts_with("data") ? "" : source.bytes(at, std::min(length, kLongestChunk));
    if (head.starts_with("desc")) channels = number_in(chunk, 24, 4);
    if (head.starts_with("chan")) layout = chunk;
    if (head.starts_with("pakt") && number_in(chunk, 16, 8) != 0) {
      track.valid_length = static_cast<std::int64_t>(number_in(chunk, 8, 8) & (INT64_MAX / 2));
      track.priming = static_cast<std::int64_t>(number_in(chunk, 16, 4));
    }
    for (const std::string_view uuid : kAmbixUuids) {
      if (head.starts_with("uuid") && chunk.starts_with(uuid)) adaptor = chunk.substr(uuid.size());
    }
    at = *header.stated_size;
  }
  if (header.open_ended) header.stated_size.reset();
  track.channels = adaptor ? read_adaptor(*adaptor, channels) : read_channel_layout(layout);
  // Basic AmbiX has no mark of its own.
  const bool unplaced = layout.empty() || number_in(layout, 0, 2) == kTagDiscrete;
  if (unplaced && is_full_order(channels)) track.channels.field = Content::kAmbix;
  return header;
}

Header read_aiff(Source& source) {
  constexpr auto kBig = std::endian::big;
  constexpr std::uint64_t kSoxPlaceholder = 0x7f000008;
  source.spool();
  const std::uint64_t size = source.size().value_or(0);
  Header header;
  header.stated_size = source.number(4, 4);
  std::uint64_t at = 12;
  for (int i = 0; i < kMostChunks && at + 8 <= size; ++i) {
    const std::string name = source.bytes(at, 4);
    const std::uint64_t length = source.number(at + 4, 4);
    at += 8;
    const bool unstated =
        length <= 8 || (length >= kSoxPlaceholder - 512 && at + length > size &&
                        (length <= kSoxPlaceholder || length % 0x80000000 >= 0x7fff0000));
    if (name == "SSND" && (unstated || size - at > UINT32_MAX)) {
      if (size > UINT32_MAX) source.fail("it is longer than the 4 GiB that AIFF can hold");
      header.open_ended = true;
      header.stated_size.reset();
      header.patch(4, 4, size - 8, kBig);
      header.patch(at - 4, 4, size - at, kBig);
      break;
    }
    if (name == "CHAN") {
      StatedChannels stated =
          read_channel_layout(source.bytes(at, std::min(length, kLongestChunk)));
      // Nothing in an AIFF file tells that FFmpeg wrote it, as it has most that have this chunk.
      if (!stated.ffmpeg_differs) header.tracks[0].channels = std::move(stated);
    }
    at += length + length % 2;
  }
  return header;
}

}  // namespace soundstage::cli
