#include "cli/media/input/timeline.h"

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <utility>

#include "cli/failure.h"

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
/// Gaps are filled up to so much, and ten times the audio that there is. Beside a picture, sound
/// may pause for longer.
constexpr double kMostFillSeconds = 600;
constexpr double kMostFillInStepSeconds = 4 * 3600;
/// Of each kind of place.
constexpr int kMostWarnings = 20;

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

Timeline::Timeline(const std::string& path, Warn warn, std::int64_t first)
    : name_(in_quotes(path)), warn_(std::move(warn)), laid_(first), position_(first) {}

void Timeline::push(Block block) {
  if (rate_ == 0) rate_ = block.rate;
  if (discredited_) block.time.reset();
  suspect_ |= block.lost;
  // The next stamp will tell the true length.
  if (block.lost && block.time && stamps_.trust != Trust::kNever) block.frames = 0;
  if (converter_ && (block.rate != converted_.rate || *block.layout != *converted_.layout))
    finish_converting();
  block.rate == rate_ ? enqueue(std::move(block)) : convert(std::move(block));
}

void Timeline::convert(Block block) {
  const std::size_t channels = block.layout->size();
  if (!converter_) converter_.emplace(channels, block.rate, rate_);
  if (block.rate > rate_ && rate_ < kFullBandRate && block.rate != converted_.rate) {
    warn_({Concern::kLoss,
           name_ + " turns to " + std::to_string(block.rate) + " Hz, and loses its treble at " +
               std::to_string(rate_) + " Hz",
           seconds()});
  }
  converted_ = {block.layout, block.rate, 0, {}, {}, block.hints};
  if (block.time) *block.time -= converter_->lag_seconds();
  block.samples.resize(block.frames * channels);
  const Samples made = converter_->convert(block.samples);
  block.samples.assign(made.begin(), made.end());
  block.frames = static_cast<std::int64_t>(made.size() / channels);
  block.rate = rate_;
  enqueue(std::move(block));
}

void Timeline::finish_converting() {
  const Samples rest = converter_->finish();
  const auto frames = static_cast<std::int64_t>(rest.size() / converted_.layout->size());
  enqueue({converted_.layout, rate_, frames, {rest.begin(), rest.end()}, {}, converted_.hints});
  converter_.reset();
}

void Timeline::enqueue(Block block) {
  if (!origin_ && block.time) origin_ = *block.time - seconds();
  if (block.frames == 0 || (jumped_ && !block.time)) return;
  if (std::exchange(jumped_, false))
    position_ = laid_ += std::llround(in_whole_blocks(lateness(block, laid_), block));
  if (stamps_.trust == Trust::kNever) block.time.reset();
  waiting_frames_ += block.frames;
  waiting_.push_back(std::move(block));
  decide(false);
}

void Timeline::flush() {
  if (converter_) finish_converting();
  decide(true);
  tell_of_loss();
}

void Timeline::splice(const Stamps& stamps) {
  decide(true);
  stamps_ = stamps;
  origin_.reset();
  recent_.clear();
  overlap_ = 0;
  discredited_ = false;
}

void Timeline::jump() {
  flush();
  skip_to(laid_);
  jumped_ = true;
}

double Timeline::lateness(const Block& block, std::int64_t frame) const {
  if (!block.time || !origin_) return 0;
  return (*block.time - *origin_) * rate_ - static_cast<double>(frame - overlap_);
}

/// Two stamps rounded to milliseconds can be a whole one out; AVI counts in packets.
double Timeline::tolerance() const {
  const double rounding = stamps_.tick <= 0.001 ? stamps_.tick : 0.75 * stamps_.tick;
  return std::max(kToleranceSeconds, rounding) * rate_ + 0.5;
}

/// What is lost is whole packets, whose length is known better than the stamps are.
double Timeline::in_whole_blocks(double frames, const Block& block) const {
  const auto length = static_cast<double>(block.frames);
  const double whole = std::round(frames / length) * length;
  const bool rounded = std::abs(stamps_.tick * rate_ - 1) > 1e-6;
  return rounded && whole != 0 && std::abs(whole - frames) <= tolerance() ? whole : frames;
}

void Timeline::decide(bool finally) {
  while (!waiting_.empty()) {
    Block& block = waiting_.front();
    const std::int64_t frames = block.frames;
    if (std::abs(lateness(block, laid_)) > tolerance()) {
      if (!finally && static_cast<double>(waiting_frames_) < kLookAheadSeconds * rate_) return;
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
  jitter = std::min(jitter, kMostJitterSeconds * rate_);
  const double allowed = tolerance();
  if (least <= allowed + jitter) return 0;
  return sign * std::min(sign * own, least + std::max(jitter, allowed));
}

bool Timeline::is_credible(double late) const {
  const double most = stamps_.in_step ? kMostFillInStepSeconds : kMostFillSeconds;
  const auto filled = static_cast<double>(filled_);
  if (std::abs(late) + filled > most * rate_ + 10 * (static_cast<double>(end()) - filled))
    return false;
  if (stamps_.trust == Trust::kAfterDamage && (!suspect_ || late < 0)) return false;
  if ((stamps_.in_step && late > 0) || waiting_.size() < 4) return true;
  // Stamps that step on with every block count in other units.
  std::int64_t frame = laid_;
  double before = 0;
  return !std::ranges::all_of(waiting_, [&](const Block& block) {
    const double own = std::abs(lateness(block, std::exchange(frame, frame + block.frames)));
    return own - std::exchange(before, own) > kMostDriftSeconds * rate_;
  });
}

void Timeline::correct(Block& block, double lateness) {
  if (lateness != 0 && !is_credible(lateness)) {
    if (stamps_.trust == Trust::kAlways)
      warn_({Concern::kTiming,
             name_ + " has timestamps that do not fit its audio, which is read without them"});
    discredited_ = true;
    origin_.reset();
    return;
  }
  const std::int64_t frames = std::llround(in_whole_blocks(lateness, block));
  if (frames == 0) return;
  // Or the correction itself would pass for jitter.
  for (double& each : recent_) each -= static_cast<double>(frames);
  const bool drift = std::abs(lateness) < kMostDriftSeconds * rate_;
  if (drift && !stamps_.in_step) {
    origin_ = origin_.value_or(0) + lateness / rate_;
  } else if (drift && block.frames >= 2 * std::abs(frames)) {
    stretch(block, frames);
  } else if (frames < 0) {
    if (!drift)
      tell(-lateness > kMostJitterSeconds * rate_ ? Concern::kLoss : Concern::kTiming, "an overlap",
           laid_, -frames, "dropped");
    overlap_ -= frames;
  } else {
    if (!drift && !suspect_) tell(Concern::kTiming, "a gap", laid_, frames, "kept as silence");
    filled_ += frames;
    lay({block.layout, rate_, frames, {}, {}, block.hints, suspect_ && !drift});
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
  if (!block.lost) tell_of_loss();
  lost_ += block.lost ? block.frames : 0;
  laid_ += block.frames;
  ready_.push_back(std::move(block));
}

void Timeline::tell_of_loss() {
  if (const std::int64_t frames = std::exchange(lost_, 0); frames > 0)
    tell(Concern::kDamage, "damaged audio", laid_ - frames, frames, "replaced by silence");
}

void Timeline::tell(Concern concern, const char* what, std::int64_t at, std::int64_t frames,
                    const char* fate) {
  const double seconds = static_cast<double>(at) / rate_;
  const int told = ++told_[concern == Concern::kDamage ? 0 : 1];
  if (told > kMostWarnings) return;
  const std::int64_t milliseconds = av_rescale(at, 1000, rate_);
  std::array<char, 96> place{};
  std::snprintf(place.data(), place.size(), " at %" PRId64 ":%06.3f, where %" PRId64 " ms are ",
                milliseconds / 60000, static_cast<double>(milliseconds % 60000) / 1000,
                av_rescale_rnd(frames, 1000, rate_, AV_ROUND_UP));
  warn_({concern,
         name_ + " has " + what + place.data() + fate +
             (told == kMostWarnings ? "; later places are not listed" : ""),
         seconds});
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
