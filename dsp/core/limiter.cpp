#include "core/limiter.h"

#include <algorithm>
#include <limits>

#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kLookAheadSeconds = 0.00125;

/// Meters differ in their ripple, so a true peak counts as too high from 0.03 dB under the ceiling.
constexpr float kMeterTolerance = 0.9965F;

/// Half of the look-ahead, but no fewer samples than BS.1770's own filter uses, and no more than
/// it takes to be flat up to 20 kHz at 44.1 kHz.
std::size_t meter_reach(std::size_t look_ahead) {
  return std::clamp<std::size_t>(look_ahead / 2, 6, 16);
}

/// The samples ahead of a true peak shape it too, so the gain comes to rest a little early.
std::size_t true_peak_attack(std::size_t look_ahead) {
  return (look_ahead - meter_reach(look_ahead)) * 3 / 4;
}

/// A moving gain makes small peaks of its own, the more so the fewer frames it has to move in. So a
/// true peak is brought under the ceiling: by 0.1 dB from 48 kHz up, and by 0.6 dB at 8 kHz.
double true_peak_margin(std::size_t look_ahead) {
  return amplitude_from_db(-std::max(0.1, 6 / static_cast<double>(look_ahead)));
}

/// Takes up to `frames` off a count, and returns how many that was.
std::size_t count_down(std::size_t& count, std::size_t frames) {
  const std::size_t taken = std::min(count, frames);
  count -= taken;
  return taken;
}

}  // namespace

Limiter::Limiter(std::size_t channels, int rate)
    : latency_(frames_in(kLookAheadSeconds, rate)),
      meter_(meter_reach(latency_)),
      for_samples_(latency_, rate),
      for_true_peaks_(true_peak_attack(latency_), rate),
      slow_(rate),
      true_peak_margin_(true_peak_margin(latency_)),
      lines_(channels, History(std::max(latency_, meter_.history()))),
      newest_(channels),
      scratch_(2, kBlockFrames) {}

void Limiter::set_enabled(bool enabled) {
  if (enabled != enabled_) let_go();
  enabled_ = enabled;
}

void Limiter::set_ceiling(float ceiling) {
  if (ceiling != ceiling_) outdated_ = latency_;
  ceiling_ = ceiling;
}

Input Limiter::remember(Input audio) {
  for (std::size_t c = 0; c < lines_.size(); ++c) {
    newest_[c] = lines_[c].push(audio[c], audio.frames());
  }
  return {newest_.data(), newest_.size(), audio.frames()};
}

void Limiter::lower_for_true_peaks(Input remembered, float* gains) {
  const std::size_t frames = remembered.frames();
  const float threshold = ceiling_ * kMeterTolerance;
  float* const own = scratch_[1];
  meter_.measure(remembered.select(0, minds_true_peaks() ? remembered.channels() : 0), threshold,
                 own);
  for_true_peaks_.process({own, frames},
                          {threshold, ceiling_ * true_peak_margin_, true_peak_depth_});
  std::transform(own, own + frames, gains, gains, [](float a, float b) { return std::min(a, b); });
}

void Limiter::process(Output audio) {
  const std::size_t frames = audio.frames();
  const std::size_t outdated = count_down(outdated_, frames);
  const std::size_t unwatched = enabled_ ? count_down(unwatched_, frames) : frames;
  if (!enabled_) unwatched_ = latency_;

  const Input watched = audio.select(0, enabled_ ? audio.channels() : 0);
  const bool true_peaks = minds_true_peaks() || !for_true_peaks_.rests();
  const bool calm = for_samples_.rests() && kernels::within(watched, ceiling_);
  if (calm && !true_peaks && slow_.rests()) {
    slow_.skip(frames);
    for (std::size_t c = 0; c < audio.channels(); ++c)
      lines_[c].delay(audio[c], audio[c], frames, latency_);
    return;
  }

  const Input in = remember(audio);
  float* const gains = scratch_[0];
  if (calm) {
    std::fill_n(gains, frames, 1.0F);
  } else {
    kernels::frame_peaks(watched, gains);
    for_samples_.process({gains, frames}, {ceiling_, ceiling_});
  }
  if (true_peaks) lower_for_true_peaks(in, gains);
  slow_.process({gains, frames});
  limited_frames_ +=
      std::count_if(gains, gains + frames, [](float gain) { return gain < 0.9886F; });

  // Clipping only catches the last bit of rounding, so it must spare what was not limited to it.
  float* const ceilings = scratch_[1];
  std::fill_n(ceilings, frames, ceiling_);
  std::fill_n(ceilings, outdated, 1.0F);
  std::fill_n(ceilings, unwatched, std::numeric_limits<float>::max());
  for (std::size_t c = 0; c < audio.channels(); ++c) {
    kernels::multiply_within(in[c] - latency_, gains, ceilings, audio[c], frames);
  }
}

void Limiter::reset() {
  for (History& line : lines_) line.reset();
  for_samples_.reset();
  for_true_peaks_.reset();
  slow_.reset();
  unwatched_ = outdated_ = 0;
}

}  // namespace soundstage
