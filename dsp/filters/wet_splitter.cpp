#include "filters/wet_splitter.h"

#include <algorithm>
#include <cmath>

namespace soundstage {
namespace {

constexpr double kHalfHertz = 700;
/// Longer than a pitch period, so that a voice's pulses are not onsets.
constexpr double kMemorySeconds = 0.03;
constexpr double kHoldSeconds = 0.008;
constexpr double kReleaseSeconds = 0.01;
/// Rises in energy: steady noise stays below the first, and the second is surely an onset.
constexpr double kDoubtfulRise = 3;
constexpr double kCertainRise = 8;
/// Below this the cut fades out, and its corner stays.
constexpr double kLowestCutHertz = 20;

/// Of two lines that start on the same tick, unless they are level.
Line operator-(Line a, Line b) {
  return {a.start - b.start, a.slope - b.slope, std::max(a.position, b.position)};
}

}  // namespace

WetSplitter::WetSplitter(std::size_t channels, int rate, const ControlClock& clock)
    : rate_(rate),
      period_(clock.period()),
      hold_ticks_(std::lround(kHoldSeconds / clock.seconds())),
      release_(approach(clock.seconds(), kReleaseSeconds)),
      mix_(clock.seconds()),
      log_low_cut_(clock.seconds(), kCornerGlideSeconds),
      cutting_(clock.seconds(), 0.03),
      low_cut_(2 * channels, 3),
      cut_(2 * channels, kBlockFrames),
      bass_delay_(channels, latency()),
      halvers_(channels, OnePoleLowpass(kHalfHertz, rate, latency())) {
  for (Half& half : halves_)
    half.recent_energies.resize(std::lround(kMemorySeconds / clock.seconds()));
}

void WetSplitter::aim(double mix_radians, double low_cut_hertz, bool keep_transients) {
  mix_.aim(mix_radians);
  log_low_cut_.aim(std::log(std::max(low_cut_hertz, kLowestCutHertz)));
  cutting_.aim(ramp(low_cut_hertz, 0, kLowestCutHertz));
  keep_transients_ = keep_transients;
}

void WetSplitter::restart() {
  settle_all(mix_, log_low_cut_, cutting_);
  tune_low_cut();
  low_cut_.reset();
  bass_delay_.reset();
  for (OnePoleLowpass& halver : halvers_) halver.reset();
  for (Half& half : halves_) {
    std::fill(half.recent_energies.begin(), half.recent_energies.end(), 0.0F);
    half.onset = 0;
    half.held_ticks = 0;
  }
  follow_settings(0);
}

/// The halves of a fifth-order Butterworth crossover are 90 degrees apart. So their powers add up
/// flat whether the upper one is diffused or rejoins the lower.
void WetSplitter::tune_low_cut() {
  const double corner = Section::warp(std::exp(log_low_cut_.value()), rate_);
  constexpr double kDamping = std::numbers::phi;
  const std::size_t channels = halvers_.size();
  for (std::size_t c = 0; c < channels; ++c) {
    low_cut_.set(c, {Section::first_order_highpass(corner), Section::highpass(corner, kDamping),
                     Section::highpass(corner, kDamping - 1)});
    low_cut_.set(channels + c,
                 {Section::first_order_lowpass(corner), Section::lowpass(corner, kDamping),
                  Section::lowpass(corner, kDamping - 1)});
  }
}

void WetSplitter::find_onset(Half& half, float energy) const {
  // Most ticks are no louder than the last, and need no search.
  const std::vector<float>& recent = half.recent_energies;
  float before = recent[(half.oldest == 0 ? recent.size() : half.oldest) - 1];
  if (energy > kDoubtfulRise * before) before = *std::max_element(recent.begin(), recent.end());
  half.recent_energies[half.oldest] = energy;
  if (++half.oldest == recent.size()) half.oldest = 0;

  const double onset =
      keep_transients_ ? ramp(energy / (before + 1e-12), kDoubtfulRise, kCertainRise) : 0;
  if (onset > half.onset) {
    half.onset = onset;
    half.held_ticks = hold_ticks_;
  } else if (half.held_ticks > 0) {
    --half.held_ticks;
  } else {
    half.onset = half.onset < 1e-4 ? 0 : half.onset * (1 - release_);
  }
}

void WetSplitter::tick() {
  if (log_low_cut_.step()) tune_low_cut();
  step_all(mix_, cutting_);
  float below = 0;
  float above = 0;
  for (const OnePoleLowpass& halver : halvers_) {
    const float* const lower = halver.outputs().newest(period_);
    below += kernels::dot(lower, lower, period_);
    above += kernels::squared_distance(halver.inputs().newest(period_), lower, period_);
  }
  find_onset(halves_[0], below);
  find_onset(halves_[1], above);
  follow_settings(period_);
}

void WetSplitter::follow_settings(std::size_t frames) {
  cutting_glide_.glide_to(cutting_.value(), frames);
  for (Half& half : halves_) {
    const double angle = mix_.value() * (1 - half.onset);
    if (frames != 0 && angle == half.angle) continue;
    half.angle = angle;
    half.dry.glide_to(std::sin(kPi / 2 - angle), frames);  // exactly 0 at a right angle
    half.wet.glide_to(std::sin(angle), frames);
  }
}

Input WetSplitter::cut_bass(Input in, Output dry) {
  const std::size_t channels = in.channels();
  const std::size_t frames = in.frames();
  const Output cut = cut_.view(frames);
  const Line share = cutting_glide_.advance(frames);
  for (std::size_t c = 0; c < 2 * channels; ++c)
    kernels::scale(in[c % channels], share, cut[c], frames);
  low_cut_.process(cut, cut);
  copy(bass_delay_.process(cut.select(channels, channels)), dry);
  const Line rest = Line{1} - share;
  for (std::size_t c = 0; c < channels; ++c) kernels::accumulate(in[c], rest, cut[c], frames);
  return cut.select(0, channels);
}

bool WetSplitter::process(Input in, Output dry, Output wet) {
  const std::size_t frames = in.frames();
  const bool cutting = !cutting_glide_.rests_at(0);
  const bool all_wet = !cutting && halves_[0].dry.rests_at(0) && halves_[1].dry.rests_at(0);
  if (!cutting && !all_wet) silence(dry);
  const Input above_cut = cutting ? cut_bass(in, dry) : in;
  const std::array to_dry{halves_[0].dry.advance(frames), halves_[1].dry.advance(frames)};
  const std::array to_wet{halves_[0].wet.advance(frames), halves_[1].wet.advance(frames)};
  for (std::size_t c = 0; c < in.channels(); ++c) {
    // The whole gets the upper half's gains, and the lower half what its own differ by.
    const float* const lower = halvers_[c].process(above_cut[c], frames) - latency();
    const float* const whole = halvers_[c].inputs().newest(frames) - latency();
    kernels::scale(whole, to_wet[1], wet[c], frames);
    if (all_wet) continue;
    kernels::accumulate(lower, to_wet[0] - to_wet[1], wet[c], frames);
    kernels::accumulate(whole, to_dry[1], dry[c], frames);
    kernels::accumulate(lower, to_dry[0] - to_dry[1], dry[c], frames);
  }
  return !all_wet;
}

}  // namespace soundstage
