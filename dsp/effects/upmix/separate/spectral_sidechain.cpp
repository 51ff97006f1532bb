#include "effects/upmix/separate/spectral_sidechain.h"

#include <algorithm>
#include <numeric>

#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kWindowSeconds = 0.043;
/// The verdicts are slow ones, so half of the sound says enough.
constexpr std::size_t kHopsPerLook = 4;
constexpr float kCovarianceApproach = 2.0F / 3;
/// The diffuse share that unrelated noises show at the least, with that average.
constexpr double kNoiseDiffuse = 0.4;
/// What a lone source shows by changing between looks.
constexpr double kChangeDiffuse = 0.01;
constexpr double kAverageSeconds = 2;

}  // namespace

SpectralSidechain::SpectralSidechain(int rate, double lowest_hertz)
    : stft_(RealFft::fast_size_near(kWindowSeconds * rate), 2, 0),
      step_seconds_(static_cast<double>(kHopsPerLook * stft_.hop()) / rate),
      matrix_surround_(stft_.size(), rate, step_seconds_),
      room_(stft_.size(), rate, step_seconds_),
      lowest_bin_(
          static_cast<std::size_t>(lowest_hertz * static_cast<double>(stft_.size()) / rate)),
      spectra_(2, stft_.bins()),
      now_(5, stft_.bins()),
      smooth_(5, stft_.bins()),
      directions_(5, stft_.bins()) {}

void SpectralSidechain::listen(Input stereo, float width) {
  stft_.process(stereo, Output{nullptr, 0, stereo.frames()}, [&] {
    if (hops_ == 0) look(width);
    hops_ = (hops_ + 1) % kHopsPerLook;
  });
}

void SpectralSidechain::look(float width) {
  for (const std::size_t side : {0, 1}) stft_.analyse(side, spectra_[side]);
  const auto now = separation::Covariance::in(now_);
  const std::size_t bins =
      std::min(stft_.bins(), std::max(matrix_surround_.bins(), room_.bins() + 1));
  const separation::Cells cells(bins, bins);
  separation::find_covariance(spectra_[0], spectra_[1], cells, now);
  // An average over looks so far apart would fill the pauses in which a surround shows.
  matrix_surround_.listen(now, width);

  const auto directions = separation::Directions::in(directions_);
  separation::track(now, separation::Covariance::in(smooth_), kCovarianceApproach, directions,
                    cells);
  weigh_ambience(directions);
}

void SpectralSidechain::weigh_ambience(separation::Directions directions) {
  const auto follow = [&](const float* powers, double& average) {
    const float sum = std::reduce(powers + lowest_bin_, powers + room_.bins());
    average += approach(step_seconds_, kAverageSeconds) * (sum - average);
  };
  follow(directions.power, power_);
  follow(directions.diffuse_power, diffuse_power_);
  const separation::Room& room = room_.next(directions);
  ambient_share_ =
      std::max<double>({ramp(diffuse_power_ / (power_ + 1e-30), kChangeDiffuse, kNoiseDiffuse),
                        room.one_source, room.reverberant});
}

void SpectralSidechain::reset() {
  stft_.reset();
  matrix_surround_.reset();
  room_.reset();
  smooth_.clear();
  hops_ = 0;
  power_ = diffuse_power_ = ambient_share_ = 0;
}

}  // namespace soundstage
