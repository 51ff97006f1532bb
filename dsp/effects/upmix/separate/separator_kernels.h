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

/// Each bin's covariance as its power and a point in the unit ball (its Stokes parameters). A
/// coherent bin lies on the sphere, and a panned source on the forward half of the equator.
struct Directions {
  float* power;
  float* diffuse_power;  ///< Twice the smaller eigenvalue.
  float* leftward;       ///< (|L|^2 - |R|^2) / power
  float* forward;        ///< 2 Re L R* / power
  float* lead;           ///< 2 Im L R* / power

  static Directions in(AudioBuffer& rows) { return {rows[0], rows[1], rows[2], rows[3], rows[4]}; }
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

/// The power in each bin of the input, and of the stems without the dialogue gain.
struct Powers {
  float* input;
  float* stems;
};

/// Sums over the bins of a band.
struct PhaseSums {
  float heard = 0;       ///< Of the power.
  float antiphase = 0;   ///< Of the negative in-phase parts.
  float quadrature = 0;  ///< Of magnitudes.
  float lead = 0;        ///< The quadrature with its sign, which only a delay keeps.
};

void find_covariance(Spectrum left, Spectrum right, Covariance now, std::size_t bins);

/// Moves `smooth` toward this frame's covariance, summed over three bins, and writes its
/// directions.
void track(Spectrum left, Spectrum right, Covariance smooth, float approach, Directions directions,
           std::size_t bins);

/// For each band of `band_bins` but the one at 0 Hz, as it was before the difference signal had the
/// gain `width`.
void sum_phases(Covariance covariance, float width, std::size_t band_bins,
                std::span<PhaseSums> bands);

/// Moves each value by `amount` toward the mean of those within `radius` bins, at most 8.
void blur(float* values, std::size_t radius, float amount, float* scratch, std::size_t bins);

/// Writes the stems, the rear pair only if `extraction` steers. Each gain but those for steering is
/// blended with its neighbours. Given `powers`, it writes those, and otherwise it makes up for
/// their difference itself.
void split(Spectrum left, Spectrum right, Gains gains, Axis axis, const Extraction& extraction,
           const Spectrum* stems, const Powers* powers, std::size_t bins);

/// Brings each of the `signals` from the stems' power to the input's.
void make_up(Powers powers, std::span<float* const> signals, std::size_t bins);

}  // namespace soundstage::separation
