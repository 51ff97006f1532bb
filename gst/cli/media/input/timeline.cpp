#include "cli/media/input/timeline.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace soundstage::cli {
namespace {

constexpr double kLookAheadSeconds = 1;
constexpr std::size_t kBlocksRemembered = 32;
/// Sound is kept this near to its stamps, unless they are coarser.
constexpr double kToleranceSeconds = 0.00075;
/// Stamps that waver by more are not waited for.
constexpr double kMostJitterSeconds = 0.1;
/// A smaller step than any lost packet makes is a clock's drift.
constexpr double kMostDriftSeconds = 0.002;
/// Past what Clock lets through, a stamp cannot be meant.
constexpr double kAbsurdSeconds = 24 * 3600;

/// Makes the block longer or shorter by fading over to a shifted copy, which does not click.
void stretch(Block& block, std::int64_t extra) {
  const std::int64_t frames = block.frames + extra;
  if (!block.samples.empty()) {
    const auto channels = static_cast<std::int64_t>(block.layout->size());
    const std::int64_t fade_start = std::max<std::int64_t>(extra, 0);
    const std::int64_t fade_end = std::min(block.frames, frames);
    std::vector<float> out(frames * channels);
    for (std::int64_t i = 0; i < frames * channels; ++i) {
      const std::int64_t frame = i / channels;
      const float early = frame < fade_end ? block.samples[i] : 0;
      const float late = frame >= fade_start ? block.samples[i - extra * channels] : 0;
      const float share =
          static_cast<float>(frame - fade_start) / static_cast<float>(fade_end - fade_start);
      out[i] = std::lerp(early, late, std::clamp(share, 0.0F, 1.0F));
    }
    block.samples = std::move(out);
  }
  block.frames = frames;
}

}  // namespace

void Timeline::push(Block block) {
  if (block.frames == 0 || (jumped_ && !block.time)) return;
  if (!origin_ && block.time) origin_ = *block.time - static_cast<double>(end()) / block.rate;
  if (std::exchange(jumped_, false)) {
    position_ = laid_ += std::llround(in_whole_blocks(lateness(block, laid_), block));
  }
  if (!stamps_.binding || std::abs(lateness(block, end())) > kAbsurdSeconds * block.rate)
    block.time.reset();
  waiting_frames_ += block.frames;
  waiting_.push_back(std::move(block));
  decide(false);
}

void Timeline::flush() {
  decide(true);
}

void Timeline::splice(const Stamps& stamps) {
  flush();
  stamps_ = stamps;
  origin_.reset();
  recent_.clear();
  overlap_ = 0;
}

void Timeline::jump() {
  flush();
  skip_to(laid_);
  jumped_ = true;
}

double Timeline::lateness(const Block& block, std::int64_t frame) const {
  if (!block.time || !origin_) return 0;
  return (*block.time - *origin_) * block.rate - static_cast<double>(frame - overlap_);
}

/// Two stamps rounded to milliseconds can be a whole one out; AVI counts in packets.
double Timeline::tolerance(int rate) const {
  const double rounding = stamps_.tick <= 0.001 ? stamps_.tick : 0.75 * stamps_.tick;
  return std::max(kToleranceSeconds, rounding) * rate + 0.5;
}

/// What is lost is whole packets, whose length is known better than the stamps are.
double Timeline::in_whole_blocks(double frames, const Block& block) const {
  const auto length = static_cast<double>(block.frames);
  const double whole = std::round(frames / length) * length;
  const bool rounded = std::abs(stamps_.tick * block.rate - 1) > 1e-6;
  return rounded && whole != 0 && std::abs(whole - frames) <= tolerance(block.rate) ? whole
                                                                                    : frames;
}

void Timeline::decide(bool finally) {
  while (!waiting_.empty()) {
    Block& block = waiting_.front();
    const std::int64_t frames = block.frames;
    if (std::abs(lateness(block, laid_)) > tolerance(block.rate)) {
      if (!finally && static_cast<double>(waiting_frames_) < kLookAheadSeconds * block.rate) return;
      correct(block, lasting_lateness());
    }
    if (block.time) recent_.push_back(lateness(block, laid_ + block.frames - frames));
    if (recent_.size() > kBlocksRemembered) recent_.pop_front();
    waiting_frames_ -= frames;
    lay(std::move(block));
    waiting_.pop_front();
  }
}

double Timeline::lasting_lateness() const {
  const Block& first = waiting_.front();
  const double own = lateness(first, laid_);
  const double sign = own > 0 ? 1 : -1;
  // Gaps only ever step one way, so each step the other way is jitter.
  double least = sign * own;
  double jitter = 0;
  std::optional<double> before;
  const auto step_to = [&](double value) {
    jitter = std::max(jitter, before.value_or(value) - value);
    before = value;
  };
  for (const double each : recent_) step_to(sign * each);
  std::int64_t frame = laid_;
  for (const Block& block : waiting_) {
    if (block.time) {
      step_to(sign * lateness(block, frame));
      least = std::min(least, sign * lateness(block, frame));
    }
    frame += block.frames;
  }
  jitter = std::min(jitter, kMostJitterSeconds * first.rate);
  const double allowed = tolerance(first.rate);
  if (least <= allowed + jitter) return 0;
  return sign * std::min(sign * own, least + std::max(jitter, allowed));
}

void Timeline::correct(Block& block, double lateness) {
  const std::int64_t frames = std::llround(in_whole_blocks(lateness, block));
  if (frames == 0) return;
  // Or the correction itself would pass for jitter.
  for (double& each : recent_) each -= static_cast<double>(frames);
  const bool drift = std::abs(lateness) < kMostDriftSeconds * block.rate;
  if (drift && !stamps_.in_step) {
    origin_ = origin_.value_or(0) + lateness / block.rate;
  } else if (drift && block.frames >= 2 * std::abs(frames)) {
    stretch(block, frames);
  } else if (frames < 0) {
    overlap_ -= frames;
  } else {
    has_gaps_ |= !drift;
    lay({block.layout, block.rate, frames, {}, {}, block.hints});
  }
}

void Timeline::lay(Block block) {
  const std::int64_t dropped = std::min(overlap_, block.frames);
  overlap_ -= dropped;
  block.frames -= dropped;
  if (block.frames == 0) return;
  if (!block.samples.empty()) {
    const auto samples = dropped * static_cast<std::int64_t>(block.layout->size());
    block.samples.erase(block.samples.begin(), block.samples.begin() + samples);
  }
  laid_ += block.frames;
  ready_.push_back(std::move(block));
}

void Timeline::skip_to(std::int64_t frame) {
  while (!ready_.empty()) {
    const std::int64_t count =
        std::clamp<std::int64_t>(frame - position_, 0, ready_.front().frames - taken_);
    position_ += count;
    taken_ += count;
    if (taken_ < ready_.front().frames) return;
    ready_.pop_front();
    taken_ = 0;
  }
}

std::optional<Timeline::Run> Timeline::pop(std::int64_t most) {
  skip_to(position_);
  if (ready_.empty()) return std::nullopt;
  const Block& block = ready_.front();
  const std::size_t channels = block.layout->size();
  const std::int64_t frames = std::min({block.frames - taken_, most, kLongestRun});
  if (block.samples.empty()) silence_.resize(kLongestRun * channels);
  const float* first = block.samples.empty() ? silence_.data() : &block.samples[taken_ * channels];
  taken_ += frames;
  position_ += frames;
  return Run{block.layout.get(), Samples(first, frames * channels), &block.hints};
}

}  // namespace soundstage::cli
