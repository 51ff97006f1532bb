#include "effects/upmix/separate/matrix_surround_detector.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

namespace soundstage {
namespace {

/// Narrow enough to see the gaps between a note's partials, every other one of which a delay may
/// oppose.
constexpr double kBandHertz = 187.5;
constexpr double kHighestHertz = 8000;
/// A band 40 dB below the loudest may hold nothing but the window's leakage.
constexpr float kFaintShare = 1e-4F;
constexpr float kSilentPower = 1e-8F;
constexpr float kNarrowestWidth = 0.1F;
constexpr double kAverageSeconds = 1.5;

/// Films leave the surrounds idle for whole scenes.
constexpr double kHoldSeconds = 60;
constexpr double kFadeSeconds = 5;
/// A delay speaks for another programme, and spends the hold this many times as fast.
constexpr double kHaste = 15;
/// Half of what a delay gives that turns the phase all the way round.
constexpr float kDelayLead = 0.16F;

}  // namespace

MatrixSurroundDetector::MatrixSurroundDetector(std::size_t window_frames, int rate,
                                               double step_seconds)
    : band_bins_(std::max<std::size_t>(
          1, std::lround(kBandHertz * static_cast<double>(window_frames) / rate))),
      step_seconds_(step_seconds),
      approach_(static_cast<float>(approach(step_seconds, kAverageSeconds))) {
  const double bins = std::min(kHighestHertz / rate, 0.5) * static_cast<double>(window_frames);
  now_.resize(std::max<std::size_t>(static_cast<std::size_t>(bins) / band_bins_, 1) - 1);
  average_.resize(now_.size());
}

void MatrixSurroundDetector::listen(separation::Covariance covariance, float width) {
  if (!measure(covariance, std::max(width, kNarrowestWidth))) return;
  for (std::size_t b = 0; b < now_.size(); ++b) {
    for (const auto part : {&Band::heard, &Band::antiphase, &Band::quadrature, &Band::lead}) {
      average_[b].*part += approach_ * (now_[b].*part - average_[b].*part);
    }
  }
  // Either the surrounds dominate this frame, or they have been showing between louder sounds in
  // front. Phases that fall at random give half as much antiphase as quadrature.
  constexpr Evidence kInOneFrame{.bands = 8, .antiphase = 0.2F, .over_quadrature = 3};
  constexpr Evidence kOverTime{.bands = 5, .antiphase = 0.05F, .over_quadrature = 1.5F};
  if (shows(now_, kInOneFrame) || shows(average_, kOverTime)) {
    hold_seconds_ = kHoldSeconds;
  } else if (encoded()) {
    hold_seconds_ -= step_seconds_ * (hears_delay() ? kHaste : 1);
  }
}

bool MatrixSurroundDetector::measure(separation::Covariance covariance, float width) {
  separation::sum_phases(covariance, width, band_bins_, now_);
  float loudest = 0;
  for (const Band& band : now_) loudest = std::max(loudest, band.heard);
  if (loudest < kSilentPower) return false;
  for (Band& band : now_) {
    const bool heard = band.heard > kFaintShare * loudest;
    const float scale = heard ? 1 / band.heard : 0;
    band = {heard ? 1.0F : 0.0F, scale * band.antiphase, scale * band.quadrature,
            scale * band.lead};
  }
  return true;
}

bool MatrixSurroundDetector::shows(const std::vector<Band>& bands, Evidence evidence) {
  std::size_t run = 0;
  for (std::size_t b = 0; b < bands.size(); ++b) {
    const float needed =
        std::max(evidence.antiphase, evidence.over_quadrature * bands[b].quadrature);
    run = bands[b].antiphase > needed ? run + 1 : 0;
    // The run ends b + 2 bands above 0 Hz, so half of that is an octave.
    if (run >= evidence.bands && 2 * run >= b + 2) return true;
  }
  return false;
}

bool MatrixSurroundDetector::hears_delay() const {
  float lead = 0;
  float heard = 0;
  for (const Band& band : average_) {
    lead += std::abs(band.lead);
    heard += band.heard;
  }
  return lead > kDelayLead * heard;
}

float MatrixSurroundDetector::belief() const {
  return static_cast<float>(ramp(hold_seconds_, 0, kFadeSeconds));
}

void MatrixSurroundDetector::reset() {
  std::ranges::fill(average_, Band{});
  hold_seconds_ = 0;
}

}  // namespace soundstage
