#include "cli/media/loudness_meter.h"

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

LoudnessMeter::LoudnessMeter(const AudioFormat& format)
    : channels_(format.layout.size()),
      offset_db_(format.layout.content() == Content::kFuma ? 10 * std::log10(2.0) : 0) {
  const bool field = format.layout.is_field();
  state_.reset(ebur128_init(field ? 1 : channels_, format.rate, EBUR128_MODE_I));
  if (!state_) throw Failure(Exit::kBadUsage, "--loudness takes up to 64 loudspeakers");
  for (unsigned c = 0; c < state_->channels; ++c)
    ebur128_set_channel(state_.get(), c, field ? EBUR128_CENTER : weight_of(format.layout[c]));
}

void LoudnessMeter::add(Samples samples) {
  const std::size_t frames = samples.size() / channels_;
  std::vector<float> pressure;
  if (state_->channels != channels_) {
    for (std::size_t i = 0; i < frames; ++i) pressure.push_back(samples[i * channels_]);
    samples = pressure;
  }
  ebur128_add_frames_float(state_.get(), samples.data(), frames);
}

double LoudnessMeter::lufs() const {
  double loudness = -HUGE_VAL;
  ebur128_loudness_global(state_.get(), &loudness);
  return loudness + offset_db_;
}

}  // namespace soundstage::cli
