#include "effects/pseudostereo/echo.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

using S = PseudostereoSettings;

/// The feed-forward networks raise some signals by up to 3 dB, and would make the loop howl. The
/// one that stands in for them must have the same pairs.
SpreadNetwork lossless_network(S settings, Format format) {
  if (settings.format == SpreadFormat::kSpeakers && !follows_three_speaker_law(settings, format))
    format.output = Layout::named("stereo");
  settings.method = SpreadMethod::kUnitary;
  settings.phase_correction = false;
  return {settings, format};
}

}  // namespace

Echo::Echo(const S& settings, const Format& format, const ControlClock& clock)
    : rate_(format.rate),
      period_(clock.period()),
      stride_(std::min(frames_in(S::kEchoDelayMs.min / 1000, rate_), kBlockFrames)),
      root_gain_(clock.seconds(), 0.02),
      network_(lossless_network(settings, format)),
      returning_(network_.entry().rows(), History(stride_)),
      entering_(returning_.size(), stride_) {
  lines_.reserve(returning_.size());
  for (std::size_t c = 0; c < returning_.size(); ++c)
    lines_.emplace_back(frames_in(S::kEchoDelayMs.max / 1000, rate_), rate_);
}

void Echo::aim(const S& settings) {
  root_gain_.aim(std::sqrt(settings.echo));
  const double seconds = settings.echo_delay_ms / 1000;
  for (VariableDelay& line : lines_) line.aim(frames_in(seconds, rate_) - stride_);
}

void Echo::restart(const Spread& spread) {
  root_gain_.settle();
  glide_.jump_to(root_gain_.value());
  if (!glide_.rests_at(0)) forget(spread);
}

void Echo::forget(const Spread& spread) {
  network_.glide_to(spread, 0);
  network_.reset();
  for (VariableDelay& line : lines_) line.reset();
  for (History& returning : returning_) returning.reset();
}

bool Echo::tick(const Spread& spread, bool spread_moved) {
  const bool was_resting = glide_.rests_at(0);
  const bool fading = root_gain_.step();
  glide_.glide_to(root_gain_.value(), period_);
  if (glide_.rests_at(0)) return fading;
  if (was_resting) {
    forget(spread);
  } else if (spread_moved) {
    network_.glide_to(spread, period_);
  }
  return fading;
}

void Echo::process(Output pairs) {
  for (std::size_t done = 0; done < pairs.frames() && !glide_.rests_at(0); done += stride_)
    circulate(pairs.slice(done, std::min(stride_, pairs.frames() - done)));
}

void Echo::circulate(Output pairs) {
  const std::size_t frames = pairs.frames();
  const Line gain = glide_.advance(frames);
  const Output entering = entering_.view(frames);
  for (std::size_t c = 0; c < pairs.channels(); ++c) {
    kernels::accumulate(returning_[c].newest(stride_), gain, pairs[c], frames);
    kernels::scale(pairs[c], gain, entering[c], frames);
  }
  network_.process(entering);
  for (std::size_t c = 0; c < pairs.channels(); ++c)
    returning_[c].push(lines_[c].process(entering[c], entering[c], frames), frames);
}

}  // namespace soundstage
