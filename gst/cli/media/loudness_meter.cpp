#include "cli/media/loudness_meter.h"

#include <algorithm>
#include <cmath>

#include "cli/failure.h"

namespace soundstage::cli {
namespace {

/// BS.1770-4, table 4: 1.5 dB more for what is beside the listener, and nothing for the LFE.
channel weight_of(const Loudspeaker& speaker) {
  if (speaker.is_lfe()) return EBUR128_UNUSED;
  const double azimuth = std::abs(speaker.azimuth_degrees);
  const bool beside = azimuth >= 60 && azimuth <= 120 && std::abs(speaker.elevation_degrees) < 30;
  return beside ? EBUR128_LEFT_SURROUND : EBUR128_CENTER;
}

}  // namespace

bool LoudnessMeter::takes(const Layout& layout) {
  return layout.is_field() || layout.size() <= 64;
}

LoudnessMeter::LoudnessMeter(const AudioFormat& format, bool with_range)
    : channels_(format.layout.size()),
      offset_db_(format.layout.content() == Content::kFuma ? 10 * std::log10(2.0) : 0),
      step_frames_((format.rate + 5) / 10) {
  const int mode = EBUR128_MODE_I | (with_range ? EBUR128_MODE_LRA | EBUR128_MODE_HISTOGRAM : 0);
  const bool field = format.layout.is_field();
  state_.reset(ebur128_init(field ? 1 : channels_, format.rate, mode));
  if (!state_) throw Failure(Exit::kBadUsage, "loudness can be measured for up to 64 loudspeakers");
  for (unsigned c = 0; c < state_->channels; ++c)
    ebur128_set_channel(state_.get(), c, field ? EBUR128_CENTER : weight_of(format.layout[c]));
}

void LoudnessMeter::add(Samples samples) {
  while (!samples.empty()) {
    const std::size_t frames = std::min(samples.size() / channels_, step_frames_ - filled_);
    measure(samples.first(frames * channels_));
    samples = samples.subspan(frames * channels_);
    filled_ = (filled_ + frames) % step_frames_;
    if (filled_ != 0) continue;
    double lufs = -HUGE_VAL;
    ebur128_loudness_window(state_.get(), 100, &lufs);
    steps_.push_back(static_cast<float>(std::pow(10, (lufs + offset_db_) / 10)));
  }
}

std::vector<float> LoudnessMeter::steps_in(const Stretches& stretches) const {
  const double steps_a_second = static_cast<double>(state_->samplerate) / step_frames_;
  std::vector<float> within;
  for (const auto& [start, end] : stretches) {
    const std::size_t last =
        std::min(static_cast<std::size_t>(end * steps_a_second), steps_.size());
    for (auto i = static_cast<std::size_t>(std::ceil(start * steps_a_second)); i < last; ++i)
      within.push_back(steps_[i]);
  }
  return within;
}

/// libebur128 gates only what it has heard itself, and filtering it all again costs as much as the
/// dialogue model. The blocks are of four steps, and the gates at -70 LUFS and 10 LU under the
/// mean.
double LoudnessMeter::lufs_of_steps(const std::vector<float>& steps) {
  constexpr double kLowest = 1e-7;
  const auto mean_above = [&](double gate) {
    double sum = 0;
    double count = 0;
    for (std::size_t i = 3; i < steps.size(); ++i) {
      const double block = (double{steps[i - 3]} + steps[i - 2] + steps[i - 1] + steps[i]) / 4;
      if (block <= gate) continue;
      sum += block;
      ++count;
    }
    return count > 0 ? sum / count : 0;
  };
  return 10 * std::log10(mean_above(std::max(kLowest, mean_above(kLowest) / 10)));
}

void LoudnessMeter::measure(Samples samples) {
  const std::size_t frames = samples.size() / channels_;
  std::vector<float> pressure;
  if (state_->channels != channels_) {
    for (std::size_t i = 0; i < frames; ++i) pressure.push_back(samples[i * channels_]);
    samples = pressure;
  }
  ebur128_add_frames_float(state_.get(), samples.data(), frames);
}

std::vector<ebur128_state*> LoudnessMeter::states_of(
    const std::vector<const LoudnessMeter*>& meters) {
  std::vector<ebur128_state*> states(meters.size());
  std::ranges::transform(meters, states.begin(), [](auto* meter) { return meter->state_.get(); });
  return states;
}

double LoudnessMeter::lufs_of(const std::vector<const LoudnessMeter*>& meters) {
  double loudness = -HUGE_VAL;
  ebur128_loudness_global_multiple(states_of(meters).data(), meters.size(), &loudness);
  return loudness + meters[0]->offset_db_;
}

double LoudnessMeter::range_of(const std::vector<const LoudnessMeter*>& meters) {
  double range = NAN;
  ebur128_loudness_range_multiple(states_of(meters).data(), meters.size(), &range);
  return range;
}

}  // namespace soundstage::cli
