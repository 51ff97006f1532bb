#include "cli/media/input/seeking.h"

#include <algorithm>

#include "cli/media/input/demuxer.h"

namespace soundstage::cli {
namespace {

/// Those whose decoders forget within the pre-roll. AAC's noise substitution runs on from the start
/// of the file.
constexpr AVCodecID kForgetful[] = {
    AV_CODEC_ID_FLAC, AV_CODEC_ID_ALAC,     AV_CODEC_ID_WAVPACK,       AV_CODEC_ID_TTA,
    AV_CODEC_ID_TAK,  AV_CODEC_ID_TRUEHD,   AV_CODEC_ID_MLP,           AV_CODEC_ID_MP1,
    AV_CODEC_ID_MP2,  AV_CODEC_ID_MP3,      AV_CODEC_ID_VORBIS,        AV_CODEC_ID_OPUS,
    AV_CODEC_ID_DTS,  AV_CODEC_ID_ADPCM_MS, AV_CODEC_ID_ADPCM_IMA_WAV, AV_CODEC_ID_APE,
    AV_CODEC_ID_AC3,  AV_CODEC_ID_EAC3,
};

bool has_other_streams(const AVFormatContext& container) {
  return std::ranges::count_if(av::streams_of(container),
                               [](const AVStream* stream) { return !av::is_cover(*stream); }) > 1;
}

/// Whether an MP4 track has no gap, no later edit, and no stamps that were once rounded.
bool is_evenly_timed(AVStream& track) {
  const int packets = avformat_index_get_entries_count(&track);
  const AVCodecParameters& codec = *track.codecpar;
  const int pcm_frame = av_get_bits_per_sample(codec.codec_id) / 8 * codec.ch_layout.nb_channels;
  const auto entry = [&](int i) { return *avformat_index_get_entry(&track, i); };
  const auto length = [&](int i) {
    return av_sat_sub64(entry(i + 1).timestamp, entry(i).timestamp);
  };
  for (int i = 0; i + 1 < packets; ++i) {
    const bool pcm = is_pcm(codec.codec_id) && pcm_frame > 0;
    if (length(i) != (pcm ? entry(i).size / pcm_frame : length(0))) return false;
  }
  return packets > 1;
}

/// Whether each timestamp is the number of the packet's first frame.
bool counts_frames(const AVFormatContext& container, AVStream& track) {
  const AVCodecParameters& codec = *track.codecpar;
  if (av_cmp_q(track.time_base, {1, codec.sample_rate}) != 0) return false;
  if (is_format(container, "flac,wv,tta,ape")) return true;
  if (is_format(container, "mov")) return is_evenly_timed(track);
  // FFmpeg finds a frame of PCM by the stated bit rate.
  const std::int64_t bit_rate = std::int64_t{codec.sample_rate} * codec.ch_layout.nb_channels *
                                av_get_bits_per_sample(codec.codec_id);
  return is_format(container, "wav,w64,aiff,caf,au") && is_pcm(codec.codec_id) &&
         codec.bit_rate == bit_rate;
}

}  // namespace

Timeline::Stamps stamps_of(const AVFormatContext& container, const AVStream& track) {
  // For a bare stream FFmpeg makes them up, and goes wrong where the rate changes.
  const bool in_step = has_other_streams(container);
  const bool stored = is_format(container, "flv,matroska,mov,mpeg,mpegts,nut,ogg");
  const Trust trust = in_step || stored                 ? Trust::kAlways
                      : is_format(container, "flac,wv") ? Trust::kAfterDamage
                                                        : Trust::kNever;
  return {av_q2d(track.time_base), trust, in_step};
}

Approach approach_for(const AVFormatContext& container, AVStream& track, bool exact) {
  const AVCodecID codec = track.codecpar->codec_id;
  const bool forgets = is_pcm(codec) || std::ranges::count(kForgetful, codec) > 0;
  if (exact && !forgets) return Approach::kDecode;
  // The clocks of broadcasts and of chained Ogg start again.
  const bool steady =
      (container.iformat->flags & AVFMT_TS_DISCONT) == 0 &&
      (stamps_of(container, track).trust == Trust::kAlways || is_format(container, "asf"));
  return counts_frames(container, track) || (!exact && steady) ? Approach::kJump : Approach::kSkim;
}

}  // namespace soundstage::cli
