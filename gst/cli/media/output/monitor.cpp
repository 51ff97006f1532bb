#include "cli/media/output/monitor.h"

#include <algorithm>
#include <cmath>

#include "cli/failure.h"
#include "cli/media/channels.h"
#include "core/kernels.h"
#include "design/units.h"

namespace soundstage::cli {
namespace {

/// For peaks between the samples, and for programme that overshoots more than usual.
constexpr double kMarginDb = 4;
/// How far a codec's longest window spreads a loud sample.
constexpr std::int64_t kSpreadFrames = 2048;
/// Enough for MP3's bit reservoir, and for the 80 ms that Opus takes to converge.
constexpr std::size_t kLeadInPackets = 8;

}  // namespace

Monitor::Monitor(const Encoding& encoding, const AVCodecParameters& parameters,
                 Monitoring monitoring)
    : channels_(encoding.channels()),
      place_(ChannelMap::of(encoding.audio.layout).place),
      loud_(monitoring.thorough
                ? -1
                : static_cast<float>(amplitude_from_db(-1 - encoding.overshoot_db() - kMarginDb))),
      frame_(allocated(av_frame_alloc())),
      talk_(monitoring.talk),
      peaks_(channels_, monitoring.thorough ? -HUGE_VAL : kNearFullScaleDb) {
  if (monitoring.thorough && LoudnessMeter::takes(encoding.audio.layout))
    loudness_.emplace(AudioFormat{encoding.rate, encoding.audio.layout});
  if (!encoding.codec.is_lossy()) return;
  decoder_ = opened_decoder(avcodec_find_decoder_by_name(encoding.codec.decoder), parameters,
                            {1, encoding.rate});
  if (!decoder_) {
    throw Failure(Exit::kFailedWrite, "this FFmpeg cannot decode " + encoding.codec.name +
                                          ", so the output's peaks cannot be checked");
  }
}

void Monitor::hear(Samples samples) {
  const std::size_t frames = samples.size() / channels_;
  const std::int64_t first = frames_heard_;
  frames_heard_ += static_cast<std::int64_t>(frames);
  if (const float* const all = samples.data(); !decoder_) {
    peaks_.add(samples);
    if (loudness_) loudness_->add(samples);
  } else if (loud_ < 0 || !kernels::within({&all, 1, samples.size()}, loud_)) {
    loud_stretches_.emplace_back(first - kSpreadFrames, frames_heard_ + kSpreadFrames);
  }
}

void Monitor::check(const AVPacket& packet) {
  if (!decoder_) return;
  while (!loud_stretches_.empty() && loud_stretches_.front().second < packet.pts)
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

void Monitor::finish() {
  if (passed_over_.empty()) peaks_.finish();
}

Decoded Monitor::decoded() const {
  Decoded decoded;
  decoded.true_peak_db = peaks_.db();
  if (loudness_) decoded.lufs = loudness_->lufs();
  if (loudness_ && talk_ != nullptr)
    decoded.talk_lufs = LoudnessMeter::lufs_of_steps(loudness_->steps_in(*talk_));
  return decoded;
}

void Monitor::decode(const AVPacket& packet, bool counts) {
  // The first packets after a gap may lack what they build on.
  if (avcodec_send_packet(decoder_.get(), &packet) < 0) return;
  while (avcodec_receive_frame(decoder_.get(), frame_.get()) >= 0) {
    const std::size_t frames = frame_->nb_samples;
    std::vector<const float*> planes(channels_);
    for (std::size_t c = 0; c < channels_; ++c)
      planes[c] = reinterpret_cast<float*>(frame_->extended_data[place_.empty() ? c : place_[c]]);
    peaks_.add(planes, 1, frames, counts);
    if (!loudness_) continue;
    const std::size_t priming =
        frames - std::clamp<std::int64_t>(frame_->pts + frame_->nb_samples, 0, frame_->nb_samples);
    scratch_.resize(frames * channels_);
    for (std::size_t c = 0; c < channels_; ++c) {
      for (std::size_t i = 0; i < frames; ++i) scratch_[i * channels_ + c] = planes[c][i];
    }
    loudness_->add(Samples(scratch_).subspan(priming * channels_));
  }
}

}  // namespace soundstage::cli
