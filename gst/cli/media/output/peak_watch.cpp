#include "cli/media/output/peak_watch.h"

#include <algorithm>
#include <cmath>

#include "cli/failure.h"
#include "core/control_clock.h"

namespace soundstage::cli {
namespace {

constexpr std::size_t kMeterReach = 12;
/// -2 dBTP. Nobody needs to know a peak below it exactly.
constexpr float kFloor = 0.794F;
/// For peaks between the samples, and for programme that overshoots more than usual.
constexpr double kMarginDb = 4;
/// How far a codec's longest window spreads a loud sample.
constexpr std::int64_t kSpreadFrames = 2048;
/// Enough for MP3's bit reservoir, and for the 80 ms that Opus takes to converge.
constexpr std::size_t kLeadInPackets = 8;

}  // namespace

double usual_overshoot_db(const Encoding& encoding) {
  constexpr double kDbAHalving = 2;
  const Codec& codec = encoding.codec;
  if (encoding.bitrate == 0) return codec.overshoot_db;
  const double halvings = std::log2(
      static_cast<double>(codec.bitrate_a_channel * encoding.channels()) / encoding.bitrate);
  return std::max(0.5, codec.overshoot_db + kDbAHalving * halvings);
}

PeakWatch::PeakWatch(const Encoding& encoding, const AVCodecParameters& parameters)
    : channels_(encoding.channels()),
      loud_(static_cast<float>(std::pow(10, -(1 + usual_overshoot_db(encoding) + kMarginDb) / 20))),
      decoder_(opened_decoder(avcodec_find_decoder_by_name(encoding.codec.decoder), parameters,
                              {1, encoding.rate})),
      frame_(allocated(av_frame_alloc())),
      meter_(kMeterReach),
      block_(channels_, meter_.history() + kBlockFrames),
      peaks_(kBlockFrames + AudioBuffer::kMargin) {
  if (!decoder_) {
    throw Failure(Exit::kFailedWrite, "this FFmpeg cannot decode " + encoding.codec.name +
                                          ", so the output's peaks cannot be checked");
  }
}

void PeakWatch::hear(Samples samples) {
  const std::int64_t first = frames_heard_;
  frames_heard_ += static_cast<std::int64_t>(samples.size() / channels_);
  if (const float* const all = samples.data(); kernels::within({&all, 1, samples.size()}, loud_))
    return;
  loud_stretches_.push_back({first - kSpreadFrames, frames_heard_ + kSpreadFrames});
}

void PeakWatch::check(const AVPacket& packet) {
  while (!loud_stretches_.empty() && loud_stretches_.front().end < packet.pts)
    loud_stretches_.pop_front();
  if (loud_stretches_.empty() || packet.pts + packet.duration < loud_stretches_.front().first) {
    passed_over_.push_back(allocated(av_packet_clone(&packet)));
    if (passed_over_.size() > kLeadInPackets) passed_over_.pop_front();
    return;
  }
  for (const Packet& earlier : passed_over_) decode(*earlier, false);
  passed_over_.clear();
  decode(packet, true);
}

void PeakWatch::finish() {
  const AudioBuffer silence(channels_, meter_.history());
  std::vector<const float*> planes(channels_, silence[0]);
  measure(planes.data(), silence.frames(), passed_over_.empty());
}

void PeakWatch::decode(const AVPacket& packet, bool counts) {
  // The first packets after a gap may lack what they build on.
  if (avcodec_send_packet(decoder_.get(), &packet) < 0) return;
  while (avcodec_receive_frame(decoder_.get(), frame_.get()) >= 0)
    measure(reinterpret_cast<const float* const*>(frame_->extended_data), frame_->nb_samples,
            counts);
}

void PeakWatch::measure(const float* const* planes, std::size_t frames, bool counts) {
  const std::size_t history = meter_.history();
  std::vector<const float*> fresh(channels_);
  for (std::size_t done = 0; done < frames; done += kBlockFrames) {
    const std::size_t count = std::min<std::size_t>(kBlockFrames, frames - done);
    for (std::size_t c = 0; c < channels_; ++c) {
      std::copy_n(planes[c] + done, count, block_[c] + history);
      fresh[c] = block_[c] + history;
    }
    if (counts) {
      meter_.measure({fresh.data(), channels_, count}, std::max(peak_, kFloor), peaks_.data());
      for (std::size_t i = 0; i < count; ++i) peak_ = std::max(peak_, peaks_[i]);
    }
    for (std::size_t c = 0; c < channels_; ++c) std::copy_n(block_[c] + count, history, block_[c]);
  }
}

}  // namespace soundstage::cli
