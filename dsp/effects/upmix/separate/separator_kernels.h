#pragma once

#include <cstddef>
#include <span>

#include "effects/upmix/separate/stems.h"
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

  static Covariance in(AudioBuffer& rows) { return {rows[0], rows[1], rows[2], rows[3]}; }
};

struct Gains {
  float* centre_from_left;
  float* centre_from_right;
  float* ambience_left;   ///< Amplitude taken from what the centre leaves on the left.
  float* ambience_right;  ///< Likewise.
  float* steered;         ///< Share of the principal component's power that goes round the rear.
  float* balance;         ///< (|L|^2 - |R|^2) / (difference of the eigenvalues): 1 is left.
  float* off_axis;        ///< Amplitude of what lies across the Axis, to be taken for ambience.
  const float* centre_factor = nullptr;  ///< On the extraction's share, if there is one.
};

/// The direction of a programme's one source, as a unit vector at twice its pan angle.
struct Axis {
  bool found = false;
  float leftward = 0;
  float forward = 1;
};

/// Writes this frame's covariance to `now`, and moves `smooth` toward its sum over three bins.
void track(Spectrum left, Spectrum right, Covariance now, Covariance smooth, float approach,
           std::size_t bins);

void find_gains(Covariance smooth, const Extraction& extraction, Gains gains, std::size_t bins);

/// Moves each value by `amount` toward the mean of those within `radius` bins, at most 8.
void blur(float* values, std::size_t radius, float amount, float* scratch, std::size_t bins);

/// Writes the stems, the rear pair only if `extraction` steers, and their power in each bin
/// without the dialogue gain. Each gain but those for steering is blended with its neighbours.
void split(Spectrum left, Spectrum right, Gains gains, Axis axis, const Extraction& extraction,
           const Spectrum* stems, float* stem_power, std::size_t bins);

/// Multiplies each of the `signals` by sqrt(wanted / power).
void make_up(const float* wanted, const float* power, std::span<float* const> signals,
             std::size_t bins);

}  // namespace soundstage::separation
