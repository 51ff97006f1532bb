#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "cli/media/loudness_meter.h"
#include "cli/media/output/encoding.h"
#include "cli/media/output/packets.h"
#include "core/true_peak_meter.h"

namespace soundstage::cli {

/// Measures the audio as a decoder will give it back.
class Monitor {
 public:
  /// Unless it is `thorough`, it looks only for peaks near full scale, and so decodes only the
  /// packets that are near loud audio. Throws Failure.
  Monitor(const Encoding& encoding, const AVCodecParameters& parameters, bool thorough);

  /// What is about to be encoded.
  void hear(Samples samples);
  /// What has come of it.
  void check(const AVPacket& packet);
  void finish();

  std::optional<double> true_peak_db() const;
  /// Only of a lossy codec, since the others do not change it.
  std::optional<double> lufs() const;

 private:
  void decode(const AVPacket& packet, bool counts);
  /// A channel's samples lie `stride` apart.
  void find_peak(const std::vector<const float*>& starts, std::size_t stride, std::size_t frames,
                 bool counts);

  std::size_t channels_;
  std::vector<std::size_t> place_;  ///< Of each channel in the file.
  float floor_;                     ///< A lower peak is not looked for.
  float loud_;                      ///< Audio that stays below this is passed over.
  av::Owned<AVCodecContext> decoder_;
  av::Owned<AVFrame> frame_;
  std::int64_t frames_heard_ = 0;
  std::deque<std::pair<std::int64_t, std::int64_t>> loud_stretches_;
  std::deque<Packet> passed_over_;  ///< The latest few, which bring the decoder up to date.
  std::optional<LoudnessMeter> loudness_;
  TruePeakMeter meter_;
  AudioBuffer block_;  ///< With the meter's history ahead of it.
  std::vector<float> scratch_;
  float peak_ = 0;
};

}  // namespace soundstage::cli
