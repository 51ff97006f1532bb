#include "effects/upmix/spectral_separator.h"

#include <algorithm>
#include <array>

#include "core/kernels.h"
#include "core/units.h"

namespace soundstage {
namespace {

constexpr double kAverageSeconds = 0.02;
/// Gains that change slowly from bin to bin have a short impulse response, so this many bins of
/// blur keep an attack from ringing ahead of itself.
constexpr std::size_t kOnsetRadius = 8;

using separation::Covariance;

}  // namespace

SpectralSeparator::SpectralSeparator(std::size_t window_frames, int rate, Fronts fronts)
    : fronts_(fronts),
      stft_(window_frames, 2, stem::kCount),
      // However long the hop, the frame before keeps a third of the say.
      approach_(static_cast<float>(
          std::min(approach(static_cast<double>(stft_.hop()) / rate, kAverageSeconds), 2.0 / 3))),
      onsets_(stft_.hop(), rate),
      matrix_surround_(window_frames, rate, static_cast<double>(stft_.hop()) / rate),
      ambience_(window_frames, rate, approach_),
      plain_(2, fronts == Fronts::kSeparated ? 0 : window_frames),
      input_(2, stft_.bins()),
      stems_(stem::kCount, stft_.bins()),
      instant_(4, stft_.bins()),
      smooth_(4, stft_.bins()),
      gains_(7, stft_.bins()),
      powers_(2, stft_.bins()),
      scratch_(1, stft_.bins()) {}

bool SpectralSeparator::tick(const Extraction& extraction) noexcept {
  extraction_ = extraction;
  return false;
}

void SpectralSeparator::process(Input stereo, Output stems) noexcept {
  stft_.process(stereo, stems, [this] { separate_frame(extraction_); });
  if (fronts_ == Fronts::kSeparated) return;
  const Input plain = plain_.process(stereo);
  if (fronts_ == Fronts::kPlain) return copy(plain, stems.select(stem::kLeft, 2));
  for (const std::size_t side : {stem::kLeft, stem::kRight}) {
    kernels::weighted_sum(std::array<Term, 2>{{{plain[side], 1}, {stems[stem::kCentre], 1}}},
                          stems[side], stems.frames());
  }
  silence(stems.select(stem::kCentre, 1));
}

void SpectralSeparator::separate_frame(Extraction extraction) {
  analyse_frame();
  const bool dialogue_only = fronts_ == Fronts::kPlainWithDialogue;
  if (dialogue_only && extraction.dialogue_gain == 1) return;
  const float onset = onsets_.next(stft_.newest_hop());
  extraction.steering = extraction.steering_at(matrix_surround_.belief());
  const separation::Axis axis = find_gains(extraction, onset);
  if (dialogue_only) {
    extraction = {.centre = 0.5F, .dialogue_gain = extraction.dialogue_gain - 1};
  }

  std::array<Spectrum, stem::kCount> stems;
  for (std::size_t s = 0; s < stems.size(); ++s) stems[s] = stems_[s];
  separation::split(input_[0], input_[1], gains(), axis, extraction, stems.data(), powers_[1],
                    stft_.bins());
  if (dialogue_only) return stft_.synthesise(stem::kCentre, stems_[stem::kCentre]);
  synthesise_stems(extraction, onset);
}

void SpectralSeparator::analyse_frame() {
  stft_.analyse(0, input_[0]);
  stft_.analyse(1, input_[1]);
  separation::track(input_[0], input_[1], Covariance::in(instant_), Covariance::in(smooth_),
                    approach_, stft_.bins());
  matrix_surround_.listen(Covariance::in(smooth_), extraction_.width);
}

separation::Axis SpectralSeparator::find_gains(const Extraction& extraction, float onset) {
  const Covariance smooth = Covariance::in(smooth_);
  const separation::Gains found = gains();
  separation::find_gains(smooth, extraction, found, stft_.bins());
  const separation::Axis axis = ambience_.correct(smooth, extraction.ambience, found);
  for (float* const values : {found.centre_from_left, found.centre_from_right, found.ambience_left,
                              found.ambience_right}) {
    blur(values, onset);
  }
  if (axis.found) blur(found.off_axis, onset);
  if (extraction.steering > 0) blur(found.steered, onset);
  return axis;
}

void SpectralSeparator::synthesise_stems(const Extraction& extraction, float onset) {
  const bool separated = fronts_ == Fronts::kSeparated;
  std::array<bool, stem::kCount> sounds{};
  sounds[stem::kLeft] = sounds[stem::kRight] = separated;
  sounds[stem::kCentre] = extraction.centre > 0;
  sounds[stem::kRearLeft] = extraction.steering > 0;
  sounds[stem::kRearRight] = extraction.steering > 0 && extraction.rear_pair;
  sounds[stem::kAmbienceLeft] = sounds[stem::kAmbienceRight] = extraction.ambience > 0;

  if (separated) {
    // Each bin is brought back to the input's power, which keeps both loudness and tone.
    std::array<float*, 2 * stem::kCount> parts{};
    std::size_t count = 0;
    for (std::size_t s = 0; s < stem::kCount; ++s) {
      if (!sounds[s]) continue;
      parts[count++] = stems_[s].re;
      parts[count++] = stems_[s].im;
    }
    kernels::weighted_sum(std::array<Term, 2>{{{instant_[0], 1}, {instant_[1], 1}}}, powers_[0],
                          stft_.bins());
    blur(powers_[0], onset);
    blur(powers_[1], onset);
    separation::make_up(powers_[0], powers_[1], {parts.data(), count}, stft_.bins());
  }
  for (std::size_t s = 0; s < stem::kCount; ++s) {
    if (sounds[s]) stft_.synthesise(s, stems_[s]);
  }
}

void SpectralSeparator::blur(float* values, float onset) {
  if (onset > 0) separation::blur(values, kOnsetRadius, onset, scratch_[0], stft_.bins());
}

separation::Gains SpectralSeparator::gains() {
  return {gains_[0], gains_[1], gains_[2], gains_[3], gains_[4], gains_[5], gains_[6]};
}

void SpectralSeparator::restart(const Extraction& extraction) noexcept {
  extraction_ = extraction;
  stft_.reset();
  onsets_.reset();
  matrix_surround_.reset();
  ambience_.reset();
  plain_.reset();
  smooth_.clear();
}

}  // namespace soundstage
