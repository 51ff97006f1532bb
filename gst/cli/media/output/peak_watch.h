#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "cli/media/output/encoding.h"
#include "cli/media/output/packets.h"
#include "core/true_peak_meter.h"

namespace soundstage::cli {

/// By how much the decoded peaks of a lossy encoding usually stand above a dense master's.
double usual_overshoot_db(const Encoding& encoding);

/// Finds the true peak of a lossy encoding, by decoding the packets that are near loud audio.
class PeakWatch {
 public:
  /// Throws Failure.
  PeakWatch(const Encoding& encoding, const AVCodecParameters& parameters);

  /// What is about to be encoded.
  void hear(Samples samples);
  /// What has come of it.
  void check(const AVPacket& packet);
  void finish();
  double peak() const { return peak_; }

 private:
  struct Stretch {
    std::int64_t first;
    std::int64_t end;
  };

  void decode(const AVPacket& packet, bool counts);
  void measure(const float* const* planes, std::size_t frames, bool counts);

  std::size_t channels_;
  float loud_;  ///< Audio that stays below this is passed over.
  av::Owned<AVCodecContext> decoder_;
  av::Owned<AVFrame> frame_;
  std::int64_t frames_heard_ = 0;
  std::deque<Stretch> loud_stretches_;
  std::deque<Packet> passed_over_;  ///< The latest few, which bring the decoder up to date.
  TruePeakMeter meter_;
  AudioBuffer block_;  ///< With the meter's history ahead of it.
  std::vector<float> peaks_;
  float peak_ = 0;
};

}  // namespace soundstage::cli
