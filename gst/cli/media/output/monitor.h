#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "cli/media/loudness_meter.h"
#include "cli/media/output/encoding.h"
#include "cli/media/output/packets.h"
#include "cli/media/peak_meter.h"

namespace soundstage::cli {

struct Monitoring {
  /// Otherwise only peaks near full scale are looked for, so only the packets near loud audio are
  /// decoded.
  bool thorough = false;
  const Stretches* talk = nullptr;  ///< If the loudness of that is wanted too.
};

/// Of a track as a decoder gives it back. What has not been measured is missing.
struct Decoded {
  std::uint64_t frames = 0;
  std::optional<double> true_peak_db;
  std::optional<double> lufs;
  std::optional<double> talk_lufs;
};

/// Measures the audio as a decoder will give it back.
class Monitor {
 public:
  /// The lowest peak that it finds unless it is thorough.
  static constexpr double kNearFullScaleDb = -2;

  /// Throws Failure.
  Monitor(const Encoding& encoding, const AVCodecParameters& parameters, Monitoring monitoring);

  /// What is about to be encoded.
  void hear(Samples samples);
  /// What has come of it.
  void check(const AVPacket& packet);
  void finish();

  Decoded decoded() const;

 private:
  void decode(const AVPacket& packet, bool counts);

  std::size_t channels_;
  std::vector<std::size_t> place_;  ///< Of each channel in the file.
  float loud_;                      ///< Audio that stays below this is passed over.
  av::Owned<AVCodecContext> decoder_;
  av::Owned<AVFrame> frame_;
  std::int64_t frames_heard_ = 0;
  std::deque<std::pair<std::int64_t, std::int64_t>> loud_stretches_;
  std::deque<Packet> passed_over_;  ///< The latest few, which bring the decoder up to date.
  std::optional<LoudnessMeter> loudness_;
  const Stretches* talk_;
  PeakMeter peaks_;
  std::vector<float> scratch_;
};

}  // namespace soundstage::cli
