#pragma once

#include <cstddef>

#include "effects/upmix/stems.h"
#include "filters/spectra.h"

/// The per-bin arithmetic of SpectralSeparator. Every array is a channel of an AudioBuffer, whose
/// margins these loops use.
namespace soundstage::separation {

/// The covariance of left and right in each bin.
struct Covariance {
  float* left;        ///< |L|^2
  float* right;       ///< |R|^2
  float* in_phase;    ///< Re L R*
  float* quadrature;  ///< Im L R*
};

/// Sums of a covariance over all bins.
struct Totals {
  float left = 0;
  float right = 0;
  float in_phase = 0;
  float antiphase = 0;   ///< Of the negative in-phase parts, as a magnitude.
  float quadrature = 0;  ///< Of magnitudes.
};

struct Gains {
  float* centre_from_left;
  float* centre_from_right;
  float* ambience_left;   ///< Amplitude taken from what the centre leaves on the left.
  float* ambience_right;  ///< Likewise.
  float* steered;         ///< Share of the principal component's power that goes round the rear.
  float* balance;         ///< (|L|^2 - |R|^2) / (difference of the eigenvalues): 1 is left.
};

/// Writes this frame's covariance to `now`, and moves `smooth` toward its sum over three bins.
Totals track(Spectrum left, Spectrum right, Covariance now, Covariance smooth, float approach,
             std::size_t bins);

void find_gains(Covariance smooth, const Extraction& extraction, Gains gains, std::size_t bins);

/// Moves each value by `amount` toward the mean of those within `radius` bins, at most 8.
void blur(float* values, std::size_t radius, float amount, float* scratch, std::size_t bins);

/// Writes the stems, the rear pair only if `extraction` steers, and their power in each bin
/// without the dialogue gain.
void split(Spectrum left, Spectrum right, Gains gains, const Extraction& extraction,
           const Spectrum* stems, float* stem_power, std::size_t bins);

/// gains = sqrt(wanted / power)
void find_make_up(const float* wanted, const float* power, float* gains, std::size_t bins);

}  // namespace soundstage::separation
