#include "cli/media/output/monitor.h"

#include <algorithm>
#include <cmath>

#include "cli/failure.h"
#include "cli/media/channels.h"
#include "core/control_clock.h"

namespace soundstage::cli {
namespace {

constexpr std::size_t kMeterReach = 12;
/// -2 dBTP.
constexpr float kNearFullScale = 0.794F;
/// For peaks between the samples, and for programme that overshoots more than usual.
constexpr double kMarginDb = 4;
/// How far a codec's longest window spreads a loud sample.
constexpr std::int64_t kSpreadFrames = 2048;
/// Enough for MP3's bit reservoir, and for the 80 ms that Opus takes to converge.
constexpr std::size_t kLeadInPackets = 8;

}  // namespace

Monitor::Monitor(const Encoding& encoding, const AVCodecParameters& parameters, bool thorough)
    : channels_(encoding.channels()),
      place_(ChannelMap::of(encoding.audio.layout).place),
      floor_(thorough ? 0 : kNearFullScale),
      loud_(static_cast<float>(std::pow(10, -(1 + encoding.overshoot_db() + kMarginDb) / 20))),
      frame_(allocated(av_frame_alloc())),
      meter_(kMeterReach),
      block_(channels_, meter_.history() + kBlockFrames) {
  if (!encoding.codec.is_lossy()) return;
  decoder_ = opened_decoder(avcodec_find_decoder_by_name(encoding.codec.decoder), parameters,
                            {1, encoding.rate});
  if (!decoder_) {
    throw Failure(Exit::kFailedWrite, "this FFmpeg cannot decode " + encoding.codec.name +
                                          ", so the output's peaks cannot be checked");
  }
  if (thorough) loudness_.emplace(AudioFormat{encoding.rate, encoding.audio.layout});
}

void Monitor::hear(Samples samples) {
  const std::size_t frames = samples.size() / channels_;
  const std::int64_t first = frames_heard_;
  frames_heard_ += static_cast<std::int64_t>(frames);
  if (const float* const all = samples.data(); !decoder_) {
    std::vector<const float*> starts(channels_);
    for (std::size_t c = 0; c < channels_; ++c) starts[c] = all + c;
    find_peak(starts, channels_, frames, true);
  } else if (loudness_ || !kernels::within({&all, 1, samples.size()}, loud_)) {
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
  const float silence = 0;
  find_peak(std::vector(channels_, &silence), 0, meter_.history(), passed_over_.empty());
}

std::optional<double> Monitor::true_peak_db() const {
  return peak_ > floor_ ? std::optional(20 * std::log10(double{peak_})) : std::nullopt;
}

std::optional<double> Monitor::lufs() const {
  return loudness_ ? std::optional(loudness_->lufs()) : std::nullopt;
}

void Monitor::decode(const AVPacket& packet, bool counts) {
  // The first packets after a gap may lack what they build on.
  if (avcodec_send_packet(decoder_.get(), &packet) < 0) return;
  while (avcodec_receive_frame(decoder_.get(), frame_.get()) >= 0) {
    const std::size_t frames = frame_->nb_samples;
    std::vector<const float*> planes(channels_);
    for (std::size_t c = 0; c < channels_; ++c)
      planes[c] = reinterpret_cast<float*>(frame_->extended_data[place_.empty() ? c : place_[c]]);
    find_peak(planes, 1, frames, counts);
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

void Monitor::find_peak(const std::vector<const float*>& starts, std::size_t stride,
                        std::size_t frames, bool counts) {
  const std::size_t history = meter_.history();
  std::vector<const float*> fresh(channels_);
  scratch_.resize(kBlockFrames + AudioBuffer::kMargin);
  for (std::size_t done = 0; done < frames; done += kBlockFrames) {
    const std::size_t count = std::min<std::size_t>(kBlockFrames, frames - done);
    for (std::size_t c = 0; c < channels_; ++c) {
      float* const plane = block_[c] + history;
      for (std::size_t i = 0; i < count; ++i) plane[i] = starts[c][(done + i) * stride];
      fresh[c] = plane;
    }
    if (counts) {
      meter_.measure({fresh.data(), channels_, count}, std::max(peak_, floor_), scratch_.data());
      for (std::size_t i = 0; i < count; ++i) peak_ = std::max(peak_, scratch_[i]);
    }
    for (std::size_t c = 0; c < channels_; ++c) std::copy_n(block_[c] + count, history, block_[c]);
  }
}

}  // namespace soundstage::cli
